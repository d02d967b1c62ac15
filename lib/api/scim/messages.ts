// What the serving thread and the worker both know of SCIM (RFC 7644).

export type Kind = "Users" | "Groups";

export interface ScimFault {
  status: number;
  scimType?: string;
  detail: string;
}

export class ScimError extends Error {
  constructor(readonly fault: ScimFault) {
    super(fault.detail);
  }
}

export function badRequest(scimType: string, detail: string): ScimError {
  return new ScimError({ status: 400, scimType, detail });
}

/** Which attributes an answer has, and the URL of /scim/v2. */
export interface Presentation {
  baseUrl: string;
  attributes?: string;
  excludedAttributes?: string;
}

export const MOST_RESULTS = 200;

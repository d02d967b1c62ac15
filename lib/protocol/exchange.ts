// The one inner form of a request. Both eras are adapted to it at the edges, and the mediator knows neither.
import type { CallerKind } from "@/lib/contracts/caller-id";
import type { Cancellation } from "./cancellation";
import type { ClientProfile } from "./capabilities";
import type { JsonObject } from "./json";
import type { Outcome } from "./messages";
import type { CallTrace } from "./trace";

/** What is known of the token that a request came with. */
export interface TokenRecord {
  /** Its hash. */
  tokenId: string;
  expiresAt: number;
  clientId?: string;
  grantId?: string;
  /** Set for an outside issuer's token. */
  issuerId?: string;
}

export interface Caller {
  kind: CallerKind | "anonymous";
  /** Unique across kinds, such as `key:3f9a…`. */
  id: string;
  name: string;
  /** The user, or the key's owner. */
  userId?: string;
  email?: string;
  /** The address in an outside issuer's token. It names a person in the log, and grants nothing. */
  claimedEmail?: string;
  /** A person in the console has none listed, and holds them all, unless their groups cap them. */
  scopes?: string[];
  tokenRecord?: TokenRecord;
  /** Where an anonymous caller connects from, which is all that tells one from another. */
  address?: string;
  /** The request's headers that some server on the route is to get, by lower-case name. They are never saved. */
  forwarded?: Record<string, string>;
}

/** Whose share of a limit a caller's request takes. */
export function limitKeyOf({ id, address }: Caller): string {
  return address === undefined ? id : `${id} ${address}`;
}

/** The address of the person behind a caller. A key with no owner, or a client acting for itself, has none. */
export function personOf({ email, claimedEmail }: Caller): string | null {
  return email ?? claimedEmail ?? null;
}

export const ANONYMOUS: Caller = { kind: "anonymous", id: "anonymous", name: "Anonymous", scopes: [] };

export function missingScopes({ scopes }: Pick<Caller, "scopes">, needed: string[] | undefined): string[] {
  return scopes && needed ? needed.filter((scope) => !scopes.includes(scope)) : [];
}

/** The way back to a client. */
export interface Recipient {
  notify(method: string, params?: JsonObject): void;
  /** Puts a server's question (elicitation, sampling, roots) to the client. */
  ask(method: string, params: JsonObject, withdrawn: Cancellation): Promise<Outcome>;
}

/** A client's stay on a route: the recipient of whatever belongs to no call. */
export interface Peer extends Recipient {
  readonly id: string;
  readonly caller: Caller;
  readonly routeId: string;
  readonly clientInfo: JsonObject;
  readonly profile: ClientProfile;
  /** Whether a message sent now would be read now. */
  readonly listening: boolean;
  /** Set for a stateless client whose windows nothing on the wire tells apart. */
  readonly mayBeSeveral?: boolean;
  /** Puts a line on the session's timeline. */
  note?(text: string): void;
}

export interface CallContext extends Recipient {
  readonly peer: Peer;
  readonly profile: ClientProfile;
  readonly cancellation: Cancellation;
  /** The least severe log level that the client asked for, if it asked. */
  readonly logLevel: string | undefined;
  /** Whether the client answers an `input_required` result by itself. If not, its questions go through `ask`. */
  readonly retriesWithInput: boolean;
  /** Set where a lost connection does not cancel: whether the client is there to read the answer. */
  readonly isAttended?: () => boolean;
  /** Set while tracing is on. */
  trace?: CallTrace;
}

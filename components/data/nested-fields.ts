import { ApiError } from "./api";

/** For a form whose fields the API knows under a prefix, such as `retention.days`. */
export function withoutPrefix(prefix: string): (error: ApiError) => never {
  return ({ message, status, fields }) => {
    const own = Object.entries(fields).map(([path, text]) => [path.replace(`${prefix}.`, ""), text] as const);
    throw new ApiError(message, status, Object.fromEntries(own));
  };
}

import type { Remedy } from "@/lib/contracts/diagnosis";
import { objectOf, parseJson, stringifyJson, stringOf } from "@/lib/protocol/json";

export class ApiError extends Error {
  constructor(
    message: string,
    readonly status: number,
    readonly fields: Record<string, string> = {},
    readonly remedy?: Remedy,
  ) {
    super(message);
  }
}

export function withQuery(path: string, query: Record<string, string | number | undefined | null>): string {
  const pairs = Object.entries(query).flatMap(([name, value]) => (value ? [[name, String(value)]] : []));
  return pairs.length > 0 ? `${path}?${new URLSearchParams(pairs).toString()}` : path;
}

let isSigningOut = false;

/** A read that is refused from now on must not lead whoever signs in next to this page. */
export function noteSigningOut(): void {
  isSigningOut = true;
}

/** Gives the response if it is a success, and otherwise throws what the API said. */
export async function send(method: string, path: string, body?: unknown, init?: RequestInit): Promise<Response> {
  const payload = body instanceof FormData || body === undefined ? body : stringifyJson(body);
  const response = await fetch(`/api/v1${path}`, { method, body: payload, ...init }).catch(() => {
    throw new ApiError("MCP Fleet cannot be reached. Is it still running?", 0);
  });
  if (response.ok) return response;
  // Leaving the page would lose what was typed, so only a read goes to the sign-in by itself.
  if (response.status === 401 && method === "GET")
    location.replace(withQuery("/login", { next: isSigningOut ? null : location.pathname + location.search }));
  if (response.status === 401)
    throw new ApiError("You have been signed out. Sign in again in another tab, then retry.", 401);
  const error = objectOf(objectOf(await response.json().catch(() => undefined)).error);
  throw new ApiError(
    stringOf(error.message) ?? `HTTP ${response.status}`,
    response.status,
    error.fields as Record<string, string>,
    error.remedy as Remedy | undefined,
  );
}

export async function api<Result = void>(
  method: string,
  path: string,
  body?: unknown,
  init?: RequestInit,
): Promise<Result> {
  const text = await (await send(method, path, body, init)).text();
  return (text ? parseJson(text) : undefined) as Result;
}

import type { Actor } from "@/lib/access/actor";
import { signInIdOfToken } from "@/lib/access/terminal-sign-ins";
import { isProblem, parseInput, Problem, PROBLEM_STATUS } from "@/lib/contracts/problem";
import { stringifyJson, type JsonObject } from "@/lib/protocol/json";
import { Unwritable } from "@/lib/store/write-health";
import { AuditedRequest, NO_NOTES } from "./audited-request";
import type { Fleet } from "./fleet";
import { jsonResponse } from "./json-response";
import type { Operation } from "./operation";
import { OPERATIONS } from "./operations";
import { readBytes, readJson } from "./read-body";

export type Api = (request: Request, signInId: () => Promise<string | undefined>) => Promise<Response>;

const PATTERNS = OPERATIONS.map((one) => {
  const pattern = one.path.replaceAll(".", "\\.").replace(/\{(\w+)\}/g, "(?<$1>[^/]+)");
  return { operation: one, pattern: new RegExp(`^/api/v1${pattern}/?$`) };
});

function json(status: number, body: unknown, headers?: Record<string, string>): Response {
  return jsonResponse(stringifyJson(body), status, headers);
}

function decodeSegment(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    throw new Problem("invalid_input", "The path has a % that starts no valid escape.");
  }
}

function findOperation(method: string, path: string): { operation: Operation; params: Record<string, string> } {
  const matches = PATTERNS.filter(({ pattern }) => pattern.test(path));
  const match = matches.find(({ operation }) => operation.method === method);
  if (matches.length === 0) throw new Problem("not_found", "There is no such path. /api/v1/openapi.json lists them.");
  if (!match)
    throw new Problem(
      "method_not_allowed",
      `Use ${matches.map(({ operation }) => operation.method).join(" or ")} here.`,
    );
  const found = Object.entries(match.pattern.exec(path)?.groups ?? {});
  return {
    operation: match.operation,
    params: Object.fromEntries(found.map(([name, value]) => [name, decodeSegment(value)])),
  };
}

async function identify(
  { accounts }: Fleet,
  request: Request,
  signInId: () => Promise<string | undefined>,
): Promise<Actor | undefined> {
  const token = /^bearer +(.+)$/i.exec(request.headers.get("authorization") ?? "")?.[1];
  const byToken = token ? accounts.actorByToken(token) : undefined;
  const id = byToken ? undefined : (signInIdOfToken(token ?? "") ?? (await signInId()));
  return id ? accounts.actorBySignIn(id) : byToken;
}

function permit({ permission, method }: Operation, actor: Actor | undefined): Actor | undefined {
  if (permission === "anyone") return actor;
  if (!actor)
    throw new Problem("unauthorized", "Sign in, or send an API token or FLEET_ADMIN_TOKEN as a bearer token.");
  if (actor.role === "scim") throw new Problem("forbidden", "This token opens only /scim/v2.");
  if ((permission === "admin" && !actor.isAdmin) || (permission === "viewer" && !actor.seesAll))
    throw new Problem("forbidden", "Only an admin may do this.");
  if (permission === "member" && method !== "GET" && actor.role === "viewer")
    throw new Problem("forbidden", "A viewer can change nothing, and call nothing.");
  return actor;
}

function toResponse(fleet: Fleet, error: unknown): Response {
  if (error instanceof Unwritable) return toResponse(fleet, new Problem("unavailable", error.message));
  if (!isProblem(error)) {
    fleet.logger.error({ err: error }, "An API request failed unexpectedly");
    return toResponse(fleet, new Problem("internal", "MCP Fleet could not do this; its log has the cause."));
  }
  const { code, message, fields, remedy } = error;
  return json(
    PROBLEM_STATUS[code],
    { error: { code, message, fields, remedy } },
    code === "unauthorized" ? { "www-authenticate": "Bearer" } : {},
  );
}

/** Runs a GET within this process, under the same permissions as over HTTP. */
export async function readAs<Result>(fleet: Fleet, who: Actor, path: string, given: JsonObject = {}): Promise<Result> {
  const { operation, params } = findOperation("GET", `/api/v1${path}`);
  const texts = Object.entries(given).map(([name, value]) => [name, String(value)]);
  const query = operation.query && parseInput(operation.query, Object.fromEntries(texts));
  const [actor, baseUrl] = [permit(operation, who), "http://localhost"];
  const result = await operation.run({
    fleet,
    actor,
    params,
    query,
    body: undefined,
    request: new Request(baseUrl),
    baseUrl,
    audit: NO_NOTES,
  });
  return (result instanceof Response ? await result.json() : result) as Result;
}

/** `advertise` turns the origin of a request into the address that clients should use. */
export function createApi(fleet: Fleet, advertise: (origin: string) => string): Api {
  return async (arrived, signInId) => {
    let request = arrived;
    let audit: AuditedRequest | undefined;
    try {
      const url = new URL(request.url);
      const { operation, params } = findOperation(request.method, url.pathname);
      const baseUrl = advertise(
        `${request.headers.get("x-forwarded-proto")}://${request.headers.get("x-forwarded-host")}`,
      );
      audit = new AuditedRequest(operation, { fleet, params, request, baseUrl });
      const admit = async (): Promise<Actor | undefined> => {
        const found = await identify(fleet, request, signInId);
        audit?.identified(found);
        return permit(operation, found);
      };
      const { snapshot } = fleet.inventory;
      let actor = await admit();
      const hops = operation.atHome && fleet.cluster?.hops;
      if (hops && actor && !hops.isHome(actor.caller.id)) {
        const { method, headers, signal } = request;
        const bytes = await readBytes(request);
        const answer = await hops.fetch(actor.caller.id, request, bytes);
        if (answer) return answer;
        request = new Request(url, { method, headers, signal, body: new Uint8Array(bytes) });
      }
      const query = operation.query && parseInput(operation.query, Object.fromEntries(url.searchParams));
      const body = operation.body && parseInput(operation.body, await readJson(request));
      await audit.willRun(body);
      // A slow upload must not carry an admin past their demotion.
      if (snapshot !== fleet.inventory.snapshot) actor = await admit();

      const result = await operation.run({ fleet, actor, params, body, query, request, baseUrl, audit });
      await audit.succeeded(result);
      // An acknowledged change is in force on whichever node the next request lands.
      if (operation.method !== "GET" && operation.audit !== false) await fleet.peers.settle();
      if (result instanceof Response) return result;
      return result === undefined ? new Response(null, { status: 204 }) : json(operation.status ?? 200, result);
    } catch (error) {
      await audit?.failed(error);
      return toResponse(fleet, error);
    }
  };
}

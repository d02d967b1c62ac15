import type { z } from "zod";
import type { Actor } from "@/lib/access/actor";
import type { AuditEntry } from "@/lib/activity/audit-trail";
import type { Fleet } from "./fleet";

type PathParams<Path extends string> = Path extends `${string}{${infer Name}}${infer Rest}`
  ? Record<Name, string> & PathParams<Rest>
  : unknown;

/**
 * `viewer` is for admins and viewers. `member` is for admins and members, and its GETs for viewers too; the operation
 * confines a member to their own things itself. `account` is for every role, since it is about one's own sign-in.
 */
type Permission = "admin" | "viewer" | "member" | "account" | "anyone";

/** For an operation that knows more of what it did than its path, body and result tell. */
export interface AuditNotes {
  /** `details` take the place of the body's fields, and must hold no secret. */
  note(entry: Partial<AuditEntry>): void;
  /** For a request that turns out to change nothing. */
  skip(): void;
}

export interface OperationInput<Params = unknown, Body = unknown, Query = unknown, Who = Actor | undefined> {
  fleet: Fleet;
  actor: Who;
  params: Params;
  body: Body;
  query: Query;
  request: Request;
  /** The address that clients should use. */
  baseUrl: string;
  audit: AuditNotes;
}

interface Declaration<Path extends string, Allowed extends Permission, Body, Query, Result> {
  method: "GET" | "POST" | "PUT" | "PATCH" | "DELETE";
  path: Path;
  summary: string;
  permission: Allowed;
  /**
   * All but GET go into the audit trail, under an action made from the path. A name replaces that, and has a GET
   * recorded too. `false` is for what is recorded elsewhere.
   */
  audit?: string | false;
  /** In a cluster it runs on the actor's home node, where their connections and whatever waits for them are. */
  atHome?: true;
  body?: z.ZodType<Body>;
  /** Says what the body is, for an operation that reads the bytes itself. */
  rawBody?: string;
  query?: z.ZodType<Query>;
  response?: z.ZodType<Result>;
  /** The media type of a response that the operation builds itself. */
  produces?: string;
  status?: 201;
  run(
    input: OperationInput<PathParams<Path>, Body, Query, Allowed extends "anyone" ? Actor | undefined : Actor>,
  ): NoInfer<Result> | Response | Promise<NoInfer<Result> | Response>;
}

export interface Operation extends Omit<Declaration<string, Permission, unknown, unknown, unknown>, "run"> {
  run(input: OperationInput): unknown;
}

/** One declaration gives an operation's routing, permission, validation, audit and OpenAPI entry. */
export function operation<
  const Path extends string,
  Allowed extends Permission,
  Body = undefined,
  Query = undefined,
  Result = void,
>(declaration: Declaration<Path, Allowed, Body, Query, Result>): Operation {
  return declaration;
}

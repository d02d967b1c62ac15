import { z } from "zod";
import { TOKEN_HOLDER, type Actor } from "@/lib/access/actor";
import { describeChanges } from "@/lib/activity/audit-changes";
import { STRANGER, type AuditEntry } from "@/lib/activity/audit-trail";
import { ADDRESS_HEADER } from "@/lib/contracts/headers";
import { isProblem } from "@/lib/contracts/problem";
import { objectOf, stringOf, without, type JsonObject } from "@/lib/protocol/json";
import type { AuditNotes, Operation, OperationInput } from "./operation";
import { OPERATIONS } from "./operations";

type Arrival = Pick<OperationInput<Record<string, string>>, "fleet" | "params" | "request" | "baseUrl">;

const VERBS = { GET: "read", POST: "create", PUT: "set", PATCH: "update", DELETE: "delete" };
export const NO_NOTES: AuditNotes = { note: () => undefined, skip: () => undefined };

/** `PATCH /servers/{name}` is `server.update`, and `POST /keys/{id}/rotate` is `key.rotate`. Undefined if not recorded. */
export function actionOf({ method, path, audit }: Operation): string | undefined {
  if (typeof audit === "string") return audit;
  if (audit === false || method === "GET") return undefined;
  const [collection = "", ...rest] = path.split("/").filter((part) => part && !part.startsWith("{"));
  const subject = collection === "settings" ? collection : collection.replace(/s$/, "");
  return [subject, ...rest, ...(method === "POST" && rest.length > 0 ? [] : [VERBS[method]])].join(".");
}

/** The operation that shows the thing which this one works on. */
function readerFor({ method, path }: Operation): Operation | undefined {
  const own = path.includes("}") ? path.slice(0, path.indexOf("}") + 1) : method === "PATCH" && path;
  return OPERATIONS.find((one) => one.method === "GET" && one.path === own && !one.query);
}

function nameIn({ email, slug, name, client_name: clientName, server }: JsonObject): string | undefined {
  return stringOf(email ?? slug ?? name ?? clientName ?? server);
}

function ignoredFieldsOf({ body }: Operation): string[] {
  const isIgnored = (field: unknown): boolean =>
    field instanceof z.ZodOptional && (field.meta()?.readOnly === true || isIgnored(field.unwrap()));
  return body instanceof z.ZodObject ? Object.keys(body.shape).filter((name) => isIgnored(body.shape[name])) : [];
}

/**
 * Gathers one request's entry for the audit trail. Nothing that was sent is recorded before it has been checked: a path
 * that names nothing, an invalid body or an error's text may all hold a secret that was pasted into the wrong place.
 */
export class AuditedRequest implements AuditNotes {
  #actor: Actor | undefined;
  #before: JsonObject | undefined;
  #given: JsonObject = {};
  #noted: Partial<AuditEntry> = {};
  #isSkipped = false;

  constructor(
    private readonly operation: Operation,
    private readonly arrival: Arrival,
  ) {
    this.#isSkipped = actionOf(operation) === undefined;
  }

  note(entry: Partial<AuditEntry>): void {
    Object.assign(this.#noted, entry);
  }

  skip(): void {
    this.#isSkipped = true;
  }

  identified(actor: Actor | undefined): void {
    // Whoever is signed out in the midst of a request is still the one who made it.
    this.#actor = actor ?? this.#actor;
  }

  /** Called with the valid body, just before the change. */
  async willRun(body: unknown): Promise<void> {
    if (this.#isSkipped) return;
    this.#given = without(objectOf(body), ...ignoredFieldsOf(this.operation));
    this.#before = await this.#look();
  }

  async succeeded(result: unknown): Promise<void> {
    if (this.#isSkipped) return;
    const made = objectOf(result);
    const [named] = Object.values(this.arrival.params);
    const target = nameIn(this.#before ?? {}) ?? named ?? nameIn(made) ?? nameIn(this.#given);
    await this.#record("ok", target, this.#before ?? made);
  }

  async failed(error: unknown): Promise<void> {
    if (this.#isSkipped) return;
    const subject = this.#before ?? (await this.#look());
    const reason = isProblem(error) ? error.code : "internal";
    await this.#record("refused", nameIn(subject ?? this.#given), subject ?? {}, reason);
  }

  async #look(): Promise<JsonObject | undefined> {
    const input = { ...this.arrival, actor: TOKEN_HOLDER, body: undefined, query: undefined, audit: NO_NOTES };
    try {
      // A stranger's request is not worth a query.
      const view = this.#actor && (await readerFor(this.operation)?.run(input));
      return view ? objectOf(view) : undefined;
    } catch {
      return undefined;
    }
  }

  #record(outcome: "ok" | "refused", target: string | undefined, subject: JsonObject, reason?: string): Promise<void> {
    const { fleet, request } = this.arrival;
    const { details, ...noted } = this.#noted;
    return fleet.audit.record({
      actor: this.#actor?.caller ?? STRANGER,
      address: request.headers.get(ADDRESS_HEADER) ?? undefined,
      action: actionOf(this.operation)!,
      target,
      outcome,
      ...noted,
      details: {
        reason,
        // Names of keys and clients need not be unique.
        id: stringOf(subject.client_id ?? subject.id),
        ...(details ?? describeChanges(this.#given, this.#before)),
      },
    });
  }
}

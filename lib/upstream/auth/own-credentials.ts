// What makes one caller's connection to a server their own: personal values, and headers that their client sent.
import { ownIdOf } from "@/lib/contracts/caller-id";
import type { Inventory } from "@/lib/inventory/inventory";
import { fillPersonal } from "@/lib/inventory/personal/fill";
import { personalSlotsOf } from "@/lib/inventory/personal/slots";
import { CATALOG_HOLDER, faultsOf, valuesFor, valuesOf } from "@/lib/inventory/personal/values";
import {
  forwardHeadersOf,
  isPlugin,
  isRemote,
  personalFieldsOf,
  type PersonalValues,
  type Server,
  type ServerSettings,
  type Target,
} from "@/lib/inventory/records";
import { redactAlso } from "@/lib/inventory/redaction";
import type { Origins } from "@/lib/network/origins";
import type { Caller } from "@/lib/protocol/exchange";
import { hashToken } from "@/lib/store/tokens";
import { Fault } from "../fault";

/** What a connection is opened with. */
export interface Own {
  /** Equal for callers whom the server could not tell apart. */
  key: string;
  held: PersonalValues | undefined;
  /** By lower-case name. */
  forwarded: Record<string, string>;
}

const NOBODY = "It needs each caller's own values, and this caller belongs to no user. Sign in by OAuth, or use a key.";

export function secretsOf({ held, forwarded }: Own): string[] {
  // A server that repeats a credential often leaves out the scheme in front of it.
  const inHeaders = Object.values(forwarded).flatMap((value) => [value, value.replace(/^\w+ /, "")]);
  return [...Object.values(held?.values ?? {}), ...inHeaders];
}

/** A copy of the target as this caller reaches it. `original` is the saved one, if this is derived from that. */
export function targetFor<Given extends Target>(target: Given, own: Own | undefined, original: Target = target): Given {
  if (!own) return target;
  const filled = fillPersonal(target, own.held?.values);
  const kept = (headers: Record<string, string>): Record<string, string> =>
    Object.fromEntries(Object.entries(headers).filter(([name]) => !Object.hasOwn(own.forwarded, name.toLowerCase())));
  const copy =
    isRemote(filled) && filled.forwardHeaders
      ? { ...filled, headers: { ...kept(filled.headers), ...own.forwarded } }
      : { ...filled };
  redactAlso(copy, original, secretsOf(own));
  return copy;
}

export class OwnCredentials {
  readonly #serials = new WeakMap<PersonalValues, number>();
  #lastSerial = 0;

  constructor(
    private readonly inventory: Inventory,
    private readonly origins: Origins,
  ) {}

  /** Undefined for a server that takes neither kind. */
  of(server: Server, caller: Caller): Own | undefined {
    const [fields, names] = [personalFieldsOf(server.target), forwardHeadersOf(server.target)];
    if (!fields && !names) return undefined;
    const held = fields && valuesFor(this.inventory.snapshot, server, caller);
    const sent = Object.entries(caller.forwarded ?? {}).filter(([name]) =>
      names?.some((one) => one.toLowerCase() === name),
    );
    if (held && !this.#serials.has(held)) this.#serials.set(held, ++this.#lastSerial);
    const key = `${held ? this.#serials.get(held) : ""} ${sent.length > 0 ? hashToken(JSON.stringify(sent)) : ""} `;
    return { key, held, forwarded: Object.fromEntries(sent) };
  }

  /** For the gateway's own reading of the catalog. Settings that are only being tried may have no id. */
  forCatalog({ id = "", target }: ServerSettings & { id?: string }): Own | undefined {
    if (!personalFieldsOf(target)) return undefined;
    const held = valuesOf(this.inventory.snapshot, { id, target }, CATALOG_HOLDER);
    return { key: "", held: faultsOf(target, held?.values).size === 0 ? held : undefined, forwarded: {} };
  }

  /** Why the caller cannot be served yet, if that is so. A header that the client brought needs no value. */
  missing(server: Server, caller: Caller, { held, forwarded }: Own): Fault | undefined {
    const { target } = server;
    const needed = (isPlugin(target) ? [] : personalSlotsOf(target)).filter(
      ({ field, context = "" }) => field !== "headers" || !Object.hasOwn(forwarded, context.toLowerCase()),
    );
    const faults = faultsOf(target, held?.values);
    const names = new Set(needed.map(({ name }) => name).filter((name) => faults.has(name)));
    if (names.size === 0) return undefined;
    const what = [...names].map((name) => personalFieldsOf(target)![name]?.title || name).join(" and ");
    return this.#toMend(server, caller, held, `It needs your own ${what}.`, "Enter");
  }

  /** For a failure that one caller's values may well have caused. */
  blame(server: Server, caller: Caller, held: PersonalValues, { message }: Fault): Fault {
    return this.#toMend(server, caller, held, `It did not work with your values. ${message}`, "Check");
  }

  #toMend({ name }: Server, caller: Caller, held: PersonalValues | undefined, cause: string, verb: string): Fault {
    const page = `${this.origins.publicUrl}/connect/${name}`;
    if (caller.userId && !held?.holder.startsWith("key:"))
      return new Fault("account", `${cause} ${verb} your values at ${page} and try again.`, { link: page });
    if (caller.kind !== "key") return new Fault("account", NOBODY);
    const link = `${page}?key=${ownIdOf(caller.id)}`;
    return new Fault("account", `${cause} An admin gives this key its values at ${link}`, { link });
  }
}

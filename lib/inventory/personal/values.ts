// Whose values a call runs with, and saving them.
import { MASK } from "@/lib/contracts/mask";
import { fieldProblem, Problem } from "@/lib/contracts/problem";
import type { Caller } from "@/lib/protocol/exchange";
import {
  addressOf,
  isPlugin,
  isRemote,
  personalFieldsOf,
  type PersonalValues,
  type Server,
  type Target,
} from "../records";
import type { Snapshot } from "../snapshot";
import type { Writer } from "../writer";
import { faultOfValue, personalSlotsOf } from "./slots";

export const CATALOG_HOLDER = "catalog";

type Saved = Pick<Server, "id" | "target">;

/** All the hosts that a value could be sent to. */
function originOf(target: Target): string {
  if (!isRemote(target)) return "";
  const others = "credentialOrigins" in target ? (target.credentialOrigins as string[]) : [];
  return [URL.parse(addressOf(target))?.origin ?? "api", ...others].join(" ");
}

/** Undefined also where they were given for another host. */
export function valuesOf(
  { personalValues }: Snapshot,
  { id, target }: Saved,
  holder: string,
): PersonalValues | undefined {
  const held = personalValues.get(`${id}:${holder}`);
  return held?.origin === originOf(target) ? held : undefined;
}

/** The key's, else the user's, else those of the first of their groups by name. Holders' values are never mixed. */
export function valuesFor(
  snapshot: Snapshot,
  server: Saved,
  { kind, id, userId }: Pick<Caller, "kind" | "id" | "userId">,
): PersonalValues | undefined {
  const user = snapshot.users.get(userId ?? "");
  const holders = [
    ...(kind === "key" ? [id] : []),
    ...(user ? [`user:${user.id}`, ...user.memberships.map(({ group }) => `group:${group.id}`)] : []),
  ];
  for (const holder of holders) {
    const held = valuesOf(snapshot, server, holder);
    if (held) return held;
  }
  return undefined;
}

/** By name. The server may have come to ask for more, or moved a value to where it is no longer safe. */
export function faultsOf(target: Target, values: Record<string, string> = {}): Map<string, string> {
  const faults = new Map<string, string>();
  for (const slot of isPlugin(target) ? [] : personalSlotsOf(target)) {
    const fault = Object.hasOwn(values, slot.name) ? faultOfValue(slot, values[slot.name]!) : "Give a value.";
    if (fault) faults.set(slot.name, fault);
  }
  return faults;
}

export async function saveValues(
  { database, vault, before }: Writer,
  server: Server,
  holder: string,
  given: Record<string, string>,
): Promise<void> {
  const names = Object.keys(personalFieldsOf(server.target) ?? {});
  if (names.length === 0) throw new Problem("invalid_input", `The server "${server.name}" has no personal values.`);
  for (const [name, value] of Object.entries(given)) {
    if (!names.includes(name)) throw fieldProblem(`values.${name}`, `The server asks only for ${names.join(", ")}.`);
    if (value === MASK) throw fieldProblem(`values.${name}`, "This is the mask; give the real value.");
  }
  const merged = Object.entries({ ...valuesOf(before, server, holder)?.values, ...given });
  const values = Object.fromEntries(merged.filter(([name]) => names.includes(name)));
  for (const [name, fault] of faultsOf(server.target, values)) throw fieldProblem(`values.${name}`, fault);

  const [id, [kind, ownId]] = [`${server.id}:${holder}`, holder.split(":")];
  const content = vault.seal(JSON.stringify({ origin: originOf(server.target), values }), id);
  await database.personalValues.upsert({
    where: { id },
    create: { id, serverId: server.id, content, ...(ownId && { [`${kind}Id`]: ownId }) },
    update: { content },
  });
}

export async function deleteValues({ database }: Writer, server: Server, holder: string): Promise<void> {
  await database.personalValues.deleteMany({ where: { id: `${server.id}:${holder}` } });
}

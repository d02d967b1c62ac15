import { BASE_SCOPE } from "@/lib/contracts/scopes";
import type { Role } from "@/lib/contracts/user";
import type { Group, User } from "./records";

/** Caps add up, and a group that sets none lifts none: or joining "everyone" would undo them all. */
export function scopeCapOf(role: Role, groups: Group[]): string[] | undefined {
  if (role === "admin" || groups.every(({ scopes }) => scopes === null)) return undefined;
  return [...new Set([BASE_SCOPE, ...groups.flatMap(({ scopes }) => scopes ?? [])])].sort();
}

export function withinCap(scopes: string[], user: User | undefined): string[] {
  const cap = user?.scopeCap;
  return cap ? scopes.filter((scope) => cap.includes(scope)) : scopes;
}

export function beyondCap(scopes: string[] | undefined, user: User | undefined): string[] {
  const cap = user?.scopeCap;
  return cap && scopes ? scopes.filter((scope) => !cap.includes(scope)) : [];
}

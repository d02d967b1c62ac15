/**
 * What the triggers write for a changed row: its kind and ids, with colons between. PostgreSQL has the same list in
 * its migrations. `columns` leaves out those that change with mere use.
 */
export const WATCHED_TABLES = [
  { table: "Server", kind: "server", ids: ["id"] },
  { table: "Route", kind: "route", ids: ["id"] },
  { table: "RouteServer", kind: "route-servers", ids: ["routeId"] },
  { table: "ToolRule", kind: "rules", ids: ["routeId", "serverId"] },
  {
    table: "Key",
    kind: "key",
    ids: ["id"],
    columns: ["name", "secretHash", "scopes", "ownerId", "expiresAt", "limitedByAdmin"],
  },
  { table: "KeyRoute", kind: "key", ids: ["keyId"] },
  { table: "User", kind: "user", ids: ["id"], columns: ["email", "role", "enabled", "ssoSubject", "providerGroups"] },
  { table: "UserRoute", kind: "user", ids: ["userId"] },
  { table: "GroupMember", kind: "user", ids: ["userId"] },
  { table: "Group", kind: "group", ids: ["id"] },
  { table: "GroupRoute", kind: "group", ids: ["groupId"] },
  { table: "PersonalValues", kind: "values", ids: ["id"] },
  { table: "ApiToken", kind: "api-token", ids: ["id"], columns: ["name"] },
  { table: "Issuer", kind: "issuer", ids: ["id"] },
  { table: "IssuerRoute", kind: "issuer", ids: ["issuerId"] },
  { table: "Setting", kind: "setting", ids: ["name"], only: "policy" },
] as const;

type Kind = (typeof WATCHED_TABLES)[number]["kind"];

/** The ids of what has to be read again, by kind. Those of `rules` are `<route>:<server>`. */
export type ChangedRows = Record<Kind, Set<string>>;

/** Undefined if one of the names is not understood, as when another release wrote it: then all has to be read. */
export function parseChangedRows(names: string[]): ChangedRows | undefined {
  const rows = new Map<string, Set<string>>(WATCHED_TABLES.map(({ kind }) => [kind, new Set()]));
  for (const name of names) {
    const colon = name.indexOf(":");
    if (colon < 0 || !rows.get(name.slice(0, colon))?.add(name.slice(colon + 1))) return undefined;
  }
  return Object.fromEntries(rows) as ChangedRows;
}

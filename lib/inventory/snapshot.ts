import { fieldProblem, notFound } from "@/lib/contracts/problem";
import type { ApiToken, Group, Issuer, Key, PersonalValues, Policy, Route, Server, User } from "./records";

type Contents = Pick<
  Snapshot,
  "servers" | "routes" | "keys" | "users" | "groups" | "personalValues" | "apiTokens" | "issuers" | "policy"
>;

/** Makes something of a part of a snapshot once. Later snapshots share it for as long as that part is unchanged. */
export function derived<Part extends object, Result>(make: (part: Part) => Result): (part: Part) => Result {
  const made = new WeakMap<Part, Result>();
  return (part) => made.get(part) ?? made.set(part, make(part)).get(part)!;
}

function indexBy<Item>(keyOf: (item: Item) => string): (items: ReadonlyMap<string, Item>) => Map<string, Item> {
  return derived((items) => new Map([...items.values()].map((item) => [keyOf(item), item])));
}

const serversByName = indexBy<Server>(({ name }) => name);
const routesBySlug = indexBy<Route>(({ slug }) => slug);
const usersByEmail = indexBy<User>(({ email }) => email);
const groupsByName = indexBy<Group>(({ name }) => name.toLowerCase());
const setOf = derived((ids: string[]) => new Set(ids));

/** Everything that a call needs to know, as it was committed at one moment. */
export class Snapshot {
  readonly servers: ReadonlyMap<string, Server>;
  readonly routes: ReadonlyMap<string, Route>;
  /** Oldest first. */
  readonly keys: ReadonlyMap<string, Key>;
  readonly serversByName: ReadonlyMap<string, Server>;
  readonly routesBySlug: ReadonlyMap<string, Route>;

  readonly users: ReadonlyMap<string, User>;
  readonly groups: ReadonlyMap<string, Group>;
  readonly personalValues: ReadonlyMap<string, PersonalValues>;
  readonly apiTokens: ReadonlyMap<string, ApiToken>;
  readonly issuers: ReadonlyMap<string, Issuer>;
  readonly policy: Policy;

  constructor({ servers, routes, keys, users, groups, personalValues, apiTokens, issuers, policy }: Contents) {
    this.policy = policy;
    this.users = users;
    this.groups = groups;
    this.personalValues = personalValues;
    this.apiTokens = apiTokens;
    this.issuers = issuers;
    this.servers = servers;
    this.routes = routes;
    this.keys = keys;
    this.serversByName = serversByName(servers);
    this.routesBySlug = routesBySlug(routes);
  }

  serverNamed(name: string): Server {
    const server = this.serversByName.get(name);
    if (!server) throw notFound("server", name);
    return server;
  }

  routeNamed(slug: string): Route {
    const route = this.routesBySlug.get(slug);
    if (!route) throw notFound("route", slug);
    return route;
  }

  keyWithId(id: string): Key {
    const key = this.keys.get(id);
    if (!key) throw notFound("key", id);
    return key;
  }

  userWithId(id: string): User {
    const user = this.users.get(id);
    if (!user) throw notFound("user", id);
    return user;
  }

  userWithEmail(email: string): User | undefined {
    return usersByEmail(this.users).get(email);
  }

  findGroup(name: string): Group | undefined {
    return groupsByName(this.groups).get(name.toLowerCase());
  }

  groupNamed(name: string): Group {
    const group = this.findGroup(name);
    if (!group) throw notFound("group", name);
    return group;
  }

  membersOf({ id }: Group): User[] {
    return [...this.users.values()].filter(({ memberships }) => memberships.some(({ group }) => group.id === id));
  }

  issuerNamed(name: string): Issuer {
    const issuer = [...this.issuers.values()].find((one) => one.name === name);
    if (!issuer) throw notFound("issuer", name);
    return issuer;
  }

  issuersOf(route: Route): Issuer[] {
    return [...this.issuers.values()].filter(({ routeIds }) => routeIds.has(route.id));
  }

  /** The rows that link something to the routes in its `routes` field. */
  routeLinks(
    slugs: string[],
    routes: ReadonlyMap<string, { id: string }> = this.routesBySlug,
  ): Array<{ routeId: string }> {
    return [...new Set(slugs)].map((slug) => {
      const route = routes.get(slug);
      if (!route) throw fieldProblem("routes", `There is no route "${slug}".`);
      return { routeId: route.id };
    });
  }

  slugsOf(routeIds: Iterable<string>): string[] {
    return [...routeIds].flatMap((id) => this.routes.get(id)?.slug ?? []).sort();
  }

  serversOf(route: Route): Server[] {
    return route.serverIds.map((id) => this.servers.get(id)).filter((server) => server !== undefined);
  }

  routesWith(server: Server): Route[] {
    return [...this.routes.values()].filter((route) => setOf(route.serverIds).has(server.id));
  }
}

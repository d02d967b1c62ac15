import { notFound } from "@/lib/contracts/problem";
import type { Key, Route, Server } from "./records";

/** Everything that a call needs to know, as it was committed at one moment. */
export class Snapshot {
  readonly servers: ReadonlyMap<string, Server>;
  readonly routes: ReadonlyMap<string, Route>;
  readonly keys: ReadonlyMap<string, Key>;
  readonly serversByName: ReadonlyMap<string, Server>;
  readonly routesBySlug: ReadonlyMap<string, Route>;

  constructor(servers: Server[], routes: Route[], keys: Key[]) {
    this.servers = new Map(servers.map((server) => [server.id, server]));
    this.routes = new Map(routes.map((route) => [route.id, route]));
    this.keys = new Map(keys.map((key) => [key.id, key]));
    this.serversByName = new Map(servers.map((server) => [server.name, server]));
    this.routesBySlug = new Map(routes.map((route) => [route.slug, route]));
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

  serversOf(route: Route): Server[] {
    return route.serverIds.flatMap((id) => this.servers.get(id) ?? []);
  }

  routesWith(server: Server): Route[] {
    return [...this.routes.values()].filter((route) => route.serverIds.includes(server.id));
  }
}

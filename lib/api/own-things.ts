// A member's view of the fleet. What is not theirs is not found, so that its name gives nothing away.
import type { Actor } from "@/lib/access/actor";
import { notFound } from "@/lib/contracts/problem";
import { isInForce } from "@/lib/inventory/api-tokens";
import { mayUse, type Key, type Route, type Server } from "@/lib/inventory/records";
import type { Fleet } from "./fleet";

export function seesRoute({ seesAll, user }: Actor, route: Route): boolean {
  return seesAll || mayUse(user, route);
}

export function routeFor({ inventory }: Fleet, actor: Actor, slug: string): Route {
  const route = inventory.snapshot.routeNamed(slug);
  if (!seesRoute(actor, route)) throw notFound("route", slug);
  return route;
}

/** Whether the actor's own calls could reach it. */
export function mayCall({ inventory: { snapshot } }: Fleet, { isAdmin, user }: Actor, server: Server): boolean {
  return isAdmin || snapshot.routesWith(server).some((route) => mayUse(user, route));
}

export function seesKey({ seesAll, user }: Actor, key: Key): boolean {
  return seesAll || key.ownerId === user?.id;
}

export function keyFor({ inventory }: Fleet, actor: Actor, id: string): Key {
  const key = inventory.snapshot.keyWithId(id);
  if (!seesKey(actor, key)) throw notFound("key", id);
  return key;
}

/** For a stream, which outlasts the check at its start. Gives the function that stops watching. */
export function whenAccessEnds(fleet: Fleet, { user, token }: Actor, end: () => void, route?: Route): () => void {
  return fleet.events.subscribe((topic) => {
    if (token && !isInForce(fleet.inventory.snapshot, token.id)) return end();
    if (topic !== "users" || !user) return;
    const now = fleet.inventory.snapshot.users.get(user.id);
    if (!now?.enabled || (route && !mayUse(now, route))) end();
  });
}

import type { Entry } from "@/lib/mediator/catalog/entry";
import { findTools } from "@/lib/mediator/catalog/find-tools";
import type { RouteCatalog } from "@/lib/mediator/catalog/route-catalog";
import type { Caller } from "@/lib/protocol/exchange";
import type { Search } from "@/lib/search/search";

/** The tools that a caller is offered on a route, at each moment. */
export interface OfferedTools {
  /** All of them, unless there are more than `most`. */
  all(most: number): Entry[] | undefined;
  /** Those of these names that are offered, in the route's order. */
  named(names: ReadonlySet<string>): Entry[];
  find(query: string, limit: number): Promise<Entry[]>;
  /** Whether the route cuts long results, and so has `read_result`. */
  cutsResults(): boolean;
}

export function offeredTools(search: Search, catalogNow: () => RouteCatalog, caller: Caller): OfferedTools {
  return {
    all(most) {
      const found: Entry[] = [];
      for (const { listed } of catalogNow().tools.sections) {
        if (found.length + listed.length > most) return undefined;
        found.push(...listed);
      }
      return found;
    },
    named(names) {
      const { tools } = catalogNow();
      const servers = new Set([...names].map((name) => tools.get(name)?.server));
      const sections = tools.sections.filter(({ input }) => servers.has(input.server));
      return sections.flatMap(({ listed }) => listed.filter(({ name }) => names.has(name)));
    },
    cutsResults: () => Boolean(catalogNow().route.results?.maxTokens),
    find: (query, limit) => findTools(search, catalogNow(), caller, query, limit),
  };
}

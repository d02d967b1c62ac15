import type { ReviewReader } from "@/lib/guards/review/review";
import type { Route } from "@/lib/inventory/records";
import { encodePart, withCachedJson } from "@/lib/protocol/cached-json";
import type { ListKind } from "@/lib/protocol/catalog";
import type { JsonObject } from "@/lib/protocol/json";
import { metaOf } from "@/lib/protocol/revisions";
import { mapInSlices } from "@/lib/workers/slices";
import { Entries, type CatalogInput } from "./entries";
import type { Entry, Source } from "./entry";
import { Listing } from "./listing";
import { ResourceMap } from "./resource-map";
import type { Section } from "./section";

function offersResources({ server, catalog }: Source): boolean {
  return server.enabled && Boolean(catalog?.capabilities.resources);
}

/** The sections' definitions as one list, whose JSON is ready. */
export async function definitionsIn(sections: Section[], more: JsonObject[] = []): Promise<JsonObject[]> {
  const parts = await mapInSlices(sections, ({ definitions }) => (encodePart(definitions), definitions));
  return withCachedJson(...parts, more);
}

/** What a route offers one kind of caller. The same object decides what is listed and what may be called. */
export class RouteCatalog {
  readonly route: Route;
  readonly sources: Source[];
  readonly tools: Entries;
  readonly prompts: Entries;
  readonly resources: ResourceMap;
  /** Set on a pure pass-through, which also forwards what it has not seen listed. */
  readonly passThrough: Source | undefined;
  readonly listing: Listing;
  readonly #review: ReviewReader;
  readonly #lists: Partial<Record<ListKind, Promise<JsonObject[]>>> = {};

  /** It costs a little for each server, and beyond that only what differs from `previous`. */
  constructor(input: CatalogInput, previous?: RouteCatalog) {
    const { route, sources, review } = input;
    [this.route, this.sources, this.#review] = [route, sources, review];
    const [only] = sources;
    const isPlain = !route.prefix && route.mode === "all" && !route.holdDestructive && !route.results;
    this.passThrough =
      sources.length === 1 && isPlain && !route.rules.has(only!.server.id) && only!.server.review === "off"
        ? only
        : undefined;
    const withResources = sources.filter(offersResources);
    this.resources = previous?.resources.holdsFor(withResources) ? previous.resources : new ResourceMap(withResources);
    this.tools = new Entries("tool", input, this.resources, previous?.tools);
    this.prompts = new Entries("prompt", input, this.resources, previous?.prompts);
    this.listing = new Listing(route, sources, this.tools.sections, this.prompts.sections, this.resources);
  }

  /** What a client is sent. */
  list(kind: ListKind): Promise<JsonObject[]> {
    return (this.#lists[kind] ??= this.#build(kind));
  }

  instructionsOf({ server, catalog }: Source): string | undefined {
    const value = catalog?.instructions;
    return value && !this.#review.withholds(server.id, { kind: "instructions", name: "", value }) ? value : undefined;
  }

  /** An MCP App calls its server's tools by their own names, knowing nothing of the prefix. */
  findTool(name: string): Entry | undefined {
    const listed = this.tools.get(name);
    if (listed) return listed;
    const namesakes = this.tools.sections
      .filter(({ input: { candidates } }) => candidates.hasApps && candidates.items.some((one) => one.name === name))
      .flatMap(({ entries }) => entries)
      .filter(({ ownName, definition, isWithheld }) => ownName === name && !isWithheld && metaOf(definition).ui);
    return namesakes.length === 1 ? namesakes[0] : undefined;
  }

  async #build(kind: ListKind): Promise<JsonObject[]> {
    if (kind === "tools")
      return definitionsIn(this.route.mode === "search" ? [] : this.tools.sections, this.listing.ownTools);
    if (kind === "prompts") return definitionsIn(this.prompts.sections);
    return withCachedJson(...this.resources.exposed(kind));
  }
}

import type { Route } from "@/lib/inventory/records";
import { encodePart } from "@/lib/protocol/cached-json";
import { CHANGE_TOPICS, type ChangeTopic } from "@/lib/protocol/catalog";
import type { JsonObject } from "@/lib/protocol/json";
import type { Source } from "./entry";
import type { ResourceMap } from "./resource-map";
import { CALL_DEFINITION, searchDefinition } from "./search-mode";
import type { Section } from "./section";
import { READ_DEFINITION } from "../results/read-result";

function areAlike<Item>(a: Item[], b: Item[], isAlike: (one: Item, other: Item) => boolean): boolean {
  return a.length === b.length && a.every((one, at) => one === b[at] || isAlike(one, b[at]!));
}

function sectionsAlike(a: Section[], b: Section[]): boolean {
  const shown = (sections: Section[]): Section[] => sections.filter(({ listsAny }) => listsAny);
  return areAlike(shown(a), shown(b), (one, other) => one.listsTheSameAs(other));
}

function partsAlike(a: JsonObject[][], b: JsonObject[][]): boolean {
  return areAlike(a, b, (one, other) => encodePart(one).equals(encodePart(other)));
}

/** What a client has been listed, in the form that is cheapest to keep and to compare with a later one. */
export class Listing {
  readonly #changes = new WeakMap<Listing, ChangeTopic[]>();
  #ownTools: JsonObject[] | undefined;
  #reaches: string[] | undefined;

  constructor(
    private readonly route: Pick<Route, "mode" | "results">,
    private readonly sources: Source[],
    private readonly tools: Section[],
    private readonly prompts: Section[],
    private readonly resources: ResourceMap,
  ) {}

  /** Those that the gateway answers itself. In `search` mode they are all that is listed. */
  get ownTools(): JsonObject[] {
    const servers = (): string[] => this.tools.filter(({ listsAny }) => listsAny).map(({ input }) => input.server.name);
    return (this.#ownTools ??= [
      ...(this.route.mode === "search" ? [searchDefinition(servers()), CALL_DEFINITION] : []),
      ...(this.route.results?.maxTokens ? [READ_DEFINITION] : []),
    ]);
  }

  /** The ids of all the servers that a call on this route could reach. */
  get reaches(): string[] {
    return (this.#reaches ??= [
      ...new Set(this.sources.flatMap(({ server, catalog }) => [server.id, ...(catalog?.reaches ?? [])])),
    ]);
  }

  /** The topics that a client should list again. */
  changesSince(earlier: Listing): ChangeTopic[] {
    const topics = this.#changes.get(earlier) ?? CHANGE_TOPICS.filter((topic) => !this.#isSame(topic, earlier));
    this.#changes.set(earlier, topics);
    return topics;
  }

  #isSame(topic: ChangeTopic, other: Listing): boolean {
    if (topic === "prompts") return sectionsAlike(this.prompts, other.prompts);
    if (topic === "resources")
      return (["resources", "resourceTemplates"] as const).every(
        (kind) =>
          this.resources === other.resources || partsAlike(this.resources.exposed(kind), other.resources.exposed(kind)),
      );
    if (this.route.mode !== other.route.mode || !areAlike(this.reaches, other.reaches, () => false)) return false;
    if (!partsAlike([this.ownTools], [other.ownTools])) return false;
    return this.route.mode === "search" || sectionsAlike(this.tools, other.tools);
  }
}

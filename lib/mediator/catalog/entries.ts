import type { ReviewReader } from "@/lib/guards/review/review";
import type { Route } from "@/lib/inventory/records";
import { candidatesOf } from "./candidates";
import type { Entry, EntryKind, Source } from "./entry";
import { Naming } from "./naming";
import type { ResourceMap } from "./resource-map";
import { CALL_TOOL, SEARCH_TOOL } from "./search-mode";
import { Section } from "./section";
import { outputSchemasUnder } from "./output-schemas";
import { READ_RESULT } from "../results/read-result";

export interface CatalogInput {
  route: Route;
  sources: Source[];
  review: ReviewReader;
  scopes: string[] | undefined;
}

// The same list each time, since names are worked out anew for another.
const RESERVED = { search: [SEARCH_TOOL, CALL_TOOL], all: [] };
const RESERVED_WITH_READER = { search: [...RESERVED.search, READ_RESULT], all: [READ_RESULT] };

/** A route's tools or prompts, with one section for each server. Whatever still holds is taken from `previous`. */
export class Entries {
  readonly sections: Section[];
  readonly #naming: Naming;

  constructor(
    kind: EntryKind,
    { route, sources, review, scopes }: CatalogInput,
    resourceMap: ResourceMap,
    previous: Entries | undefined,
  ) {
    const isTool = kind === "tool";
    const inputs = sources.map((source) => ({
      server: source.server.name,
      candidates: candidatesOf(kind, source, review),
      rules: isTool ? route.rules.get(source.server.id) : undefined,
    }));
    const reserved = (isTool && route.results?.maxTokens ? RESERVED_WITH_READER : RESERVED)[
      isTool ? route.mode : "all"
    ];
    this.#naming = new Naming(inputs, route.prefix, reserved, previous && previous.#naming);

    let byServer: Map<string, Section> | undefined;
    const sectionBefore = (id: string, at: number): Section | undefined =>
      previous?.sections[at]?.input.server.id === id
        ? previous.sections[at]
        : (byServer ??= new Map(previous?.sections.map((one) => [one.input.server.id, one]))).get(id);
    const holdDestructive = isTool && route.holdDestructive;
    const outputSchemas = outputSchemasUnder(isTool ? route.results : null);
    this.sections = inputs.map(({ candidates, rules }, at) => {
      const [{ server }, naming] = [sources[at]!, this.#naming.sources[at]!];
      const before = sectionBefore(server.id, at);
      const resources = candidates.hasApps ? resourceMap : undefined;
      const input = { kind, server, candidates, naming, rules, holdDestructive, outputSchemas, scopes, resources };
      return before?.takeOver(input) ?? new Section(input);
    });
  }

  /** A withheld entry is not found, so that nothing calls it by oversight. */
  get(name: string): Entry | undefined {
    const entry = this.#find(name);
    return entry?.isWithheld ? undefined : entry;
  }

  getWithheld(name: string): Entry | undefined {
    const entry = this.#find(name);
    return entry?.isWithheld ? entry : undefined;
  }

  sectionOf(serverId: string): Section | undefined {
    return this.sections.find(({ input }) => input.server.id === serverId);
  }

  #find(name: string): Entry | undefined {
    const place = this.#naming.find(name);
    return place && this.sections[place.server]!.entries[place.item];
  }
}

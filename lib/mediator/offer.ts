import type { ToolRule } from "@/lib/contracts/route";
import { keyOf, type Catalog, type ChangeTopic, type Lists } from "@/lib/protocol/catalog";
import { missingScopes } from "@/lib/protocol/exchange";
import { stringifyJson, type JsonObject } from "@/lib/protocol/json";
import { metaOf } from "@/lib/protocol/revisions";
import type { Route, Server } from "@/lib/registry/records";
import { hashToken } from "@/lib/store/tokens";
import type { Entry } from "./entry";
import { rewriteAppUri } from "./mentions";
import { assignNames } from "./names";
import { ResourceMap } from "./resource-map";
import { CALL_DEFINITION, CALL_TOOL, SEARCH_TOOL, searchDefinition } from "./tool-search";

export interface Source {
  server: Server;
  catalog: Catalog | undefined;
  lists: Lists;
}

function offersResources({ server, catalog }: Source): boolean {
  return server.enabled && Boolean(catalog?.capabilities.resources);
}

/** What a route offers one kind of caller. The same object decides what is listed and what may be called. */
export class Offer {
  readonly tools: ReadonlyMap<string, Entry>;
  readonly prompts: ReadonlyMap<string, Entry>;
  readonly resources: ResourceMap;
  readonly lists: Lists;
  /** The tools that the caller is offered: in the list, or in `search` mode through search. */
  readonly offeredTools: Entry[];
  /** Set on a pure pass-through, which also forwards what it has not seen listed. */
  readonly passThrough: Source | undefined;
  /** The ids of all the servers that a call on this route could reach. */
  readonly reaches: string[];
  #digests: Record<ChangeTopic, string> | undefined;

  constructor(
    readonly route: Route,
    readonly sources: Source[],
    /** Given for a caller who cannot ask for more. Others are listed what they could be granted, or they never would ask. */
    scopes?: string[],
  ) {
    const [only] = sources;
    this.passThrough =
      sources.length === 1 && !route.prefix && route.mode === "all" && !route.rules.has(only!.server.id)
        ? only
        : undefined;
    this.reaches = [...new Set(sources.flatMap(({ server, catalog }) => [server.id, ...(catalog?.reaches ?? [])]))];
    this.resources = new ResourceMap(sources.filter(offersResources));
    this.tools = this.#entries("tools");
    this.prompts = this.#entries("prompts");

    const listed = (entries: ReadonlyMap<string, Entry>): Entry[] =>
      [...entries.values()].filter(
        (entry) => entry.enabled && entry.server.enabled && missingScopes({ scopes }, entry.scopes).length === 0,
      );
    this.offeredTools = listed(this.tools);
    this.lists = {
      tools:
        route.mode === "search"
          ? [searchDefinition(this.offeredTools), CALL_DEFINITION]
          : this.offeredTools.map(({ definition }) => definition),
      prompts: listed(this.prompts).map(({ definition }) => definition),
      resources: this.#exposed("resources", "uri"),
      resourceTemplates: this.#exposed("resourceTemplates", "uriTemplate"),
    };
  }

  /** Each differs between two offers exactly when a client should list that topic again. */
  get digests(): Record<ChangeTopic, string> {
    const { tools, prompts, resources, resourceTemplates } = this.lists;
    const digest = (value: unknown): string => hashToken(stringifyJson(value));
    return (this.#digests ??= {
      tools: digest([tools, this.reaches]),
      prompts: digest(prompts),
      resources: digest([resources, resourceTemplates]),
    });
  }

  /** An MCP App calls its server's tools by their own names, knowing nothing of the prefix. */
  findTool(name: string): Entry | undefined {
    const listed = this.tools.get(name);
    if (listed) return listed;
    const namesakes = [...this.tools.values()].filter(
      ({ ownName, definition }) => ownName === name && metaOf(definition).ui,
    );
    return namesakes.length === 1 ? namesakes[0] : undefined;
  }

  /** Disabled entries keep their names, so that switching one off never hands its name to another server. */
  #entries(kind: "tools" | "prompts"): Map<string, Entry> {
    const found = this.sources.flatMap(({ server, lists }) =>
      lists[kind].map((given) => {
        const ownName = keyOf(kind, given);
        const rule: ToolRule = (kind === "tools" && this.route.rules.get(server.id)?.get(ownName)) || {};
        return { server, given, ownName, rule };
      }),
    );
    const requests = found.map(({ server, ownName, rule }) => ({
      server: server.name,
      name: ownName,
      renamed: rule.name,
    }));
    const reserved = kind === "tools" && this.route.mode === "search" ? [SEARCH_TOOL, CALL_TOOL] : [];
    const names = assignNames(requests, this.route.prefix, reserved);
    return new Map(
      found.map(({ server, given, ownName, rule }, at) => {
        const name = names[at]!;
        const { description } = rule;
        const shown = { ...given, name, ...(description !== undefined && { description }) };
        const definition = rewriteAppUri(shown, (uri) => this.resources.expose(server, uri));
        return [
          name,
          {
            server,
            ownName,
            name,
            renamed: rule.name,
            definition,
            searched: description === undefined ? given : shown,
            enabled: rule.enabled ?? true,
            scopes: rule.scopes,
          },
        ];
      }),
    );
  }

  #exposed(kind: "resources" | "resourceTemplates", field: string): JsonObject[] {
    return this.sources
      .filter(offersResources)
      .flatMap(({ server, lists }) =>
        lists[kind].map((one) => ({ ...one, [field]: this.resources.expose(server, keyOf(kind, one)) })),
      );
  }
}

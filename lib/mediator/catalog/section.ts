import { ArgumentRules } from "@/lib/argument-rules/argument-rules";
import { listedSchema } from "@/lib/argument-rules/listed-schema";
import type { Server } from "@/lib/inventory/records";
import { encodePart } from "@/lib/protocol/cached-json";
import { effectOf } from "@/lib/protocol/catalog";
import { missingScopes } from "@/lib/protocol/exchange";
import { objectOf, type JsonObject } from "@/lib/protocol/json";
import type { Candidates } from "./candidates";
import type { Entry, EntryKind } from "./entry";
import { rewriteAppUri } from "./mentions";
import type { Rules } from "./name-group";
import type { NameSource } from "./naming";
import type { ResourceMap } from "./resource-map";
import { withOutputSchema, type OutputSchemas } from "./output-schemas";

/** All that a section depends on. Records are replaced, never changed, so the same objects give the same section. */
export interface SectionInput {
  kind: EntryKind;
  server: Server;
  candidates: Candidates;
  naming: NameSource;
  rules: Rules;
  holdDestructive: boolean;
  outputSchemas: OutputSchemas;
  /** Of a caller who cannot ask for more. Others are listed what they could be granted, or they never would ask. */
  scopes: string[] | undefined;
  /** Left out where no definition can name a resource. */
  resources: ResourceMap | undefined;
}

function areSame(a: string[] | undefined, b: string[] | undefined): boolean {
  return a === b || (a?.length === b?.length && a!.every((one, at) => one === b![at]));
}

function namesIn({ naming }: SectionInput): string[] {
  return naming.group.namesOf(naming.position);
}

function listAlike(a: SectionInput, b: SectionInput): boolean {
  return (
    a.server === b.server &&
    a.candidates === b.candidates &&
    a.rules === b.rules &&
    a.outputSchemas === b.outputSchemas &&
    a.resources === b.resources &&
    (!a.rules || areSame(a.scopes, b.scopes)) &&
    (a.naming.group === b.naming.group || areSame(namesIn(a), namesIn(b)))
  );
}

/** One server's tools or prompts on a route. It is worked out when first used, and outlives edits that do not concern it. */
export class Section {
  #entries: Entry[] | undefined;
  #listed: Entry[] | undefined;
  #definitions: JsonObject[] | undefined;

  constructor(public input: SectionInput) {}

  get names(): string[] {
    return namesIn(this.input);
  }

  /** Disabled and withheld ones too, in the server's order. */
  get entries(): Entry[] {
    return (this.#entries ??= this.names.map((name, at) => this.#entryAt(at, name)));
  }

  get listed(): Entry[] {
    return (this.#listed ??= this.entries.filter((_entry, at) => this.lists(at)));
  }

  get definitions(): JsonObject[] {
    return (this.#definitions ??= this.listed.map(({ definition }) => definition));
  }

  get listsAny(): boolean {
    return this.input.candidates.items.some((_item, at) => this.lists(at));
  }

  lists(at: number): boolean {
    const { server, candidates, rules, scopes } = this.input;
    const { name, isWithheld } = candidates.items[at]!;
    const rule = rules?.get(name);
    return (
      server.enabled && !isWithheld && rule?.enabled !== false && missingScopes({ scopes }, rule?.scopes).length === 0
    );
  }

  /** Gives this section, if it holds for `input` too. It then lets go of the group that named it before. */
  takeOver(input: SectionInput): this | undefined {
    // Comparing names would work them out, for a section that has nothing to keep.
    const isWorthKeeping = this.#entries !== undefined || input.naming.group === this.input.naming.group;
    if (!isWorthKeeping || input.holdDestructive !== this.input.holdDestructive || !listAlike(input, this.input))
      return undefined;
    this.input = input;
    return this;
  }

  listsTheSameAs(other: Section): boolean {
    return listAlike(this.input, other.input) || encodePart(this.definitions).equals(encodePart(other.definitions));
  }

  #entryAt(at: number, name: string): Entry {
    const { kind, server, candidates, rules, holdDestructive, outputSchemas, resources } = this.input;
    const [given, { name: ownName, isWithheld }] = [candidates.definitions[at]!, candidates.items[at]!];
    const {
      description,
      enabled = true,
      scopes,
      approval,
      arguments: byArgument,
      approvalWhen,
    } = rules?.get(ownName) ?? {};
    const shown = {
      ...withOutputSchema(given, outputSchemas),
      name,
      ...(description !== undefined && { description }),
      ...(byArgument && { inputSchema: listedSchema(objectOf(given.inputSchema), byArgument) }),
    };
    return {
      kind,
      server,
      ownName,
      name,
      definition: resources ? rewriteAppUri(shown, (uri) => resources.expose(server, uri)) : shown,
      ownDefinition: given,
      argumentRules:
        (byArgument ?? approvalWhen) &&
        new ArgumentRules({ arguments: byArgument, approvalWhen }, objectOf(given.inputSchema)),
      enabled,
      isWithheld,
      scopes,
      needsApproval: approval ?? (holdDestructive && effectOf(given) === "destructive"),
    };
  }
}

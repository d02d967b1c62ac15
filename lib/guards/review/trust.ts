import { parseJson, stringifyJson, type JsonObject } from "@/lib/protocol/json";
import { definitionsOf, digestOf, placeOf, type Definition, type Definitions } from "./definitions";

interface Approved {
  /** The version that a change is shown against. */
  value: Definition["value"];
  digests: string[];
}

/** A server may word one tool differently for each kind of client or account. */
const VERSIONS_PER_DEFINITION = 16;

/** The definitions that one server may offer. It never changes, so an offer built on it can be kept. */
export class Trust {
  private constructor(
    private readonly approved: ReadonlyMap<string, Approved>,
    /** A process that still runs the old version keeps it after the new one is approved. */
    private readonly accepted = new WeakSet<JsonObject>(),
  ) {}

  static of(catalog: Definitions): Trust {
    const all = [...definitionsOf(catalog)];
    return new Trust(new Map(all.map(([place, { value }]) => [place, { value, digests: [digestOf(value)] }])));
  }

  static parse(content: string, earlier?: Trust): Trust {
    return new Trust(new Map(parseJson(content) as Array<[string, Approved]>), earlier?.accepted);
  }

  serialize(): string {
    return stringifyJson([...this.approved]);
  }

  covers(definition: Definition): boolean {
    const { value } = definition;
    if (typeof value !== "string" && this.accepted.has(value)) return true;
    const isApproved = this.approved.get(placeOf(definition))?.digests.includes(digestOf(value)) ?? false;
    if (isApproved && typeof value !== "string") this.accepted.add(value);
    return isApproved;
  }

  approvedVersionOf(definition: Pick<Definition, "kind" | "name">): Definition["value"] | undefined {
    return this.approved.get(placeOf(definition))?.value;
  }

  /** The catalog's version replaces the earlier ones, so that going back is a change too. A connection's joins them. */
  with(ofCatalog: Definition[], ofConnections: Definition[]): Trust {
    const approved = new Map(this.approved);
    for (const one of ofCatalog) approved.set(placeOf(one), { value: one.value, digests: [digestOf(one.value)] });
    for (const one of ofConnections) {
      const { value = one.value, digests: [first, ...others] = [] } = approved.get(placeOf(one)) ?? {};
      const later = [...others, digestOf(one.value)].slice(1 - VERSIONS_PER_DEFINITION);
      approved.set(placeOf(one), { value, digests: first ? [first, ...later] : later });
    }
    return new Trust(approved, this.accepted);
  }
}

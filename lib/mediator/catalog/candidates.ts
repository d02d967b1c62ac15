// What is known of a server's tools or prompts before any route has a say. It is worked out once for all routes.
import type { ReviewReader } from "@/lib/guards/review/review";
import { keyOf } from "@/lib/protocol/catalog";
import type { JsonObject } from "@/lib/protocol/json";
import { metaOf } from "@/lib/protocol/revisions";
import type { EntryKind, Source } from "./entry";
import { prefixed, type NameRequest } from "./names";

export interface Candidate extends NameRequest {
  isWithheld: boolean;
  /** Withheld, and no earlier version of it was approved. */
  isUnapproved: boolean;
}

/** `items` are in the order of `definitions`. */
export interface Candidates {
  definitions: JsonObject[];
  items: Candidate[];
  /** Whether any belongs to an MCP App, whose URI depends on the route's other servers. */
  hasApps: boolean;
  hasWithheld: boolean;
}

const NONE: Candidates = { definitions: [], items: [], hasApps: false, hasWithheld: false };
const known = new WeakMap<JsonObject[], Candidates & { serverName: string; trust: unknown }>();

export function candidatesOf(kind: EntryKind, { server, lists }: Source, review: ReviewReader): Candidates {
  const [definitions, trust] = [lists[`${kind}s`], review.trustOf(server.id)];
  if (definitions.length === 0) return NONE;
  const last = known.get(definitions);
  if (last?.serverName === server.name && last.trust === trust) return last;

  const items = definitions.map((value): Candidate => {
    const name = keyOf(`${kind}s`, value);
    const isWithheld = review.withholds(server.id, { kind, name, value });
    const isUnapproved = isWithheld && !trust?.approvedVersionOf({ kind, name });
    return {
      server: server.name,
      name,
      prefixed: prefixed({ server: server.name, name }, 0),
      isWithheld,
      isUnapproved,
    };
  });
  const hasApps = definitions.some((one) => metaOf(one).ui ?? metaOf(one)["ui/resourceUri"]);
  const hasWithheld = items.some(({ isWithheld }) => isWithheld);
  const candidates = { definitions, items, hasApps, hasWithheld, serverName: server.name, trust };
  known.set(definitions, candidates);
  return candidates;
}

import { isDeepStrictEqual } from "node:util";
import { redactorFor } from "@/lib/inventory/redaction";
import type { Cancellation } from "@/lib/protocol/cancellation";
import { declare, FEATURES, type Feature } from "@/lib/protocol/capabilities";
import { keyOf, LIST_KINDS, listsFor, mapLists, type Catalog, type Greeting, type Lists } from "@/lib/protocol/catalog";
import { ErrorCode, failure } from "@/lib/protocol/errors";
import { GATEWAY_INFO } from "@/lib/protocol/identity";
import type { ServerSettings } from "@/lib/inventory/records";
import { targetFor } from "../auth/own-credentials";
import type { Log } from "../channels/channel";
import type { Connector, ConnectRequest, Verdict } from "../connector";
import { Transcript } from "../diagnosis/transcript";
import { Fault, faultOf } from "../fault";
import type { LinkEvents, Listing } from "../links/link";
import { readLists } from "./read-lists";

export interface CatalogRequest extends Pick<ConnectRequest, "patience" | "installing"> {
  connector: Connector;
  server: ServerSettings;
  verdict: Verdict;
  saved?: Catalog;
  cancellation: Cancellation;
  log: Log;
}

const NOBODY = failure(ErrorCode.clientUnavailable, "No client is connected; MCP Fleet is reading the catalog.");

/** The features that a server can be told about. One caller's roots must not steer a connection that all share. */
export function featuresFor({ forwardRoots, isolation }: ServerSettings): Feature[] {
  return FEATURES.filter((feature) => feature !== "roots" || (forwardRoots && isolation !== "shared"));
}

function withoutListingValues(fault: Fault): Fault {
  if (fault.kind !== "auth" && (fault.kind !== "ended" || fault.step === "install")) return fault;
  const message = `It did not list its tools without personal values. Give it some for listing. ${fault.message}`;
  return new Fault("auth", message, { ...fault, detail: fault.kind === "auth" ? undefined : fault.detail });
}

async function listAs(request: CatalogRequest, features: Feature[]): Promise<Listing & { greeting: Greeting }> {
  const { connector, server, verdict, cancellation, saved, patience, installing } = request;
  const own = connector.sources.ownCredentials.forCatalog(server);
  const target = targetFor(server.target, own);
  const clean = (text: string): string => (own ? redactorFor(target).clean(text) : text);
  const log: Log = (source, text) => request.log(source, clean(text));
  const explain = (error: unknown): Fault => {
    const fault = faultOf(error);
    const cleaned = fault.with({ transcript, detail: fault.detail && clean(fault.detail) }, clean(fault.message));
    return own && !own.held ? withoutListingValues(cleaned) : cleaned;
  };
  const events: LinkEvents = {
    notification: () => undefined,
    question: (method) => Promise.resolve(method === "roots/list" ? { result: { roots: [] } } : NOBODY),
    ended: () => undefined,
    log,
  };
  const introduction = { clientInfo: GATEWAY_INFO, capabilities: declare(features) };
  const transcript = new Transcript(target);
  const link = await connector
    .connect({
      server,
      own,
      verdict,
      introduction,
      events,
      cancellation,
      transcript,
      patience,
      installing,
    })
    .catch((error: unknown) => Promise.reject(explain(error)));
  cancellation.onCancel(() => void link.close());
  try {
    return { greeting: link.greeting, ...(await readLists(link, log, saved?.lists)) };
  } catch (error) {
    throw explain(error);
  } finally {
    transcript.isOpen = false;
    await link.close();
  }
}

function entriesOf(lists: Lists): Set<string> {
  return new Set(LIST_KINDS.flatMap((kind) => lists[kind].map((definition) => `${kind}:${keyOf(kind, definition)}`)));
}

/** Reads the lists once, as a client that can do everything. */
export async function readFullCatalog(request: CatalogRequest): Promise<Catalog> {
  const { greeting, lists, reaches } = await listAs(request, featuresFor(request.server));
  return { ...greeting, lists, needs: {}, plainOnly: [], reaches };
}

/**
 * Finds out which entries depend on the client's capabilities, so that each client is listed what a direct connection
 * would list. That takes one more connection, or for the few servers whose lists do differ, one for each feature.
 */
export async function withNeeds(full: Catalog, request: CatalogRequest): Promise<Catalog> {
  if (full.transport === "local") return full;
  const { saved, server } = request;
  const features = featuresFor(server);
  if (saved && isDeepStrictEqual(listsFor(saved, features), full.lists)) {
    return { ...full, lists: saved.lists, needs: saved.needs, plainOnly: saved.plainOnly };
  }

  const verdict = { transport: full.transport, era: full.era };
  const listTo = (some: Feature[]): Promise<Lists> =>
    listAs({ ...request, verdict, log: () => undefined }, some).then(
      ({ lists }) => lists,
      () => full.lists,
    );
  const plain = await listTo([]);
  const [inFull, inPlain] = [entriesOf(full.lists), entriesOf(plain)];
  const dependent = [...inFull].filter((entry) => !inPlain.has(entry));
  if (dependent.length === 0) return full;

  const needs: Catalog["needs"] = {};
  const leaveOut = async (feature: Feature): Promise<Set<string>> =>
    entriesOf(await listTo(features.filter((one) => one !== feature)));
  const remaining: Array<Set<string>> = [];
  for (let at = 0; at < features.length; at += 3)
    remaining.push(...(await Promise.all(features.slice(at, at + 3).map(leaveOut))));
  for (const entry of dependent) {
    const needed = features.filter((_feature, at) => !remaining[at]!.has(entry));
    // An entry that goes missing whatever is left out differs from one reading to the next, not by capability.
    if (needed.length > 0 && needed.length < features.length) needs[entry] = needed;
  }
  if (Object.keys(needs).length === 0) return full;

  const plainOnly = [...inPlain].filter((entry) => !inFull.has(entry));
  const lists = mapLists((kind) => [
    ...full.lists[kind],
    ...plain[kind].filter((one) => !inFull.has(`${kind}:${keyOf(kind, one)}`)),
  ]);
  return { ...full, lists, needs, plainOnly };
}

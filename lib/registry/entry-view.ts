import { camelKeys } from "@/lib/client-config/server-json/inputs";
import { kindOf } from "@/lib/client-config/server-json/packages";
import type { EntrySummary } from "@/lib/contracts/discover";
import { sourceOf, type Server } from "@/lib/inventory/records";
import { derived, type Snapshot } from "@/lib/inventory/snapshot";
import { listOf, objectOf, stringOf } from "@/lib/protocol/json";
import { plainText, serverJsonOf, type Entry } from "./listing";

const installedByEntry = derived((servers: ReadonlyMap<string, Server>) => {
  const names = new Map<string, string[]>();
  for (const { name, target } of servers.values()) {
    const source = sourceOf(target);
    const key = source && `${source.registry} ${source.name}`;
    if (key) names.set(key, [...(names.get(key) ?? []), name]);
  }
  return names;
});

/** Only a web address becomes a link, and none with a user name that could pass for its host. */
export function linkOf(value: unknown): string | null {
  const url = URL.parse(stringOf(value) ?? "");
  return url && /^https?:$/.test(url.protocol) && !url.username && url.href.length <= 500 ? url.href : null;
}

/** A name starts with a reversed domain, or with a GitHub account after `io.github.`. */
function publisherOf(name: string): string {
  const [namespace = ""] = name.split("/");
  const account = /^io\.github\.(.+)/.exec(namespace)?.[1];
  return account ? `github.com/${account}` : namespace.split(".").reverse().join(".");
}

export function summaryOf(entry: Entry, { servers }: Snapshot): EntrySummary {
  const { registry, name, title, description, version, status, statusMessage, publishedAt } = entry;
  const { packages, remotes, repository } = serverJsonOf(entry);
  const kinds = listOf(packages).map((one) => plainText(kindOf(camelKeys(one)), 20));
  return {
    ...{ registry, name, description, version, status, statusMessage, publishedAt },
    title: title ?? name.split("/").at(-1)!,
    publisher: publisherOf(name),
    repository: linkOf(objectOf(repository).url),
    kinds: [...new Set([...(listOf(remotes).length > 0 ? ["remote"] : []), ...kinds])].slice(0, 8),
    installedAs: installedByEntry(servers).get(`${registry} ${name}`) ?? [],
  };
}

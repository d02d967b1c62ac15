"use client";

import Link from "next/link";
import type { ReactNode } from "react";
import { withQuery } from "@/components/data/api";
import { useApi } from "@/components/data/queries";
import { useUrlState } from "@/components/data/use-url-state";
import { Field, Select } from "@/components/ui/field";
import { Loaded } from "@/components/ui/loaded";
import { Notice } from "@/components/ui/notice";
import { Card, Facts, Page } from "@/components/ui/page";
import { TimeAgo } from "@/components/ui/time-ago";
import type { EntryDetail } from "@/lib/contracts/discover";
import { ANYONE_CAN_PUBLISH, EntryBadges, OutsideLink } from "../entry-marks";
import { Install } from "./install";

function About({ entry }: { entry: EntryDetail }): ReactNode {
  const { registry, repository, website, publishedAt, installedAs } = entry;
  return (
    <Card title="About" padded>
      <Facts
        facts={{
          Publisher: entry.publisher,
          Source: repository ? <OutsideLink url={repository} /> : "None given",
          Website: website && <OutsideLink url={website} />,
          Entry: <code className="text-xs">{entry.name}</code>,
          From: registry?.replace(/^https:\/\//, "") ?? "The built-in list",
          Published: publishedAt && <TimeAgo time={publishedAt} />,
          "Installed as": installedAs.length > 0 && (
            <span className="flex flex-wrap gap-x-2">
              {installedAs.map((name) => (
                <Link key={name} href={`/servers/${name}`} className="link">
                  {name}
                </Link>
              ))}
            </span>
          ),
        }}
      />
      {registry && <p className="text-xs text-muted">{ANYONE_CAN_PUBLISH} The source is the publisher&apos;s word.</p>}
    </Card>
  );
}

function Entry({ entry }: { entry: EntryDetail }): ReactNode {
  const [get, set] = useUrlState();
  const { ways, versions, version, obstacle } = entry;
  const way = ways.find(({ id }) => id === get("way")) ?? ways.find((one) => !one.obstacle && !one.needs) ?? ways[0];
  const choices = (
    <div className="grid gap-4 sm:grid-cols-[3fr_1fr]">
      {way && (
        <Field label="Run it as">
          <Select value={way.id} disabled={ways.length === 1} onChange={({ target }) => set({ way: target.value })}>
            {ways.map(({ id, title, subject }) => (
              <option key={id} value={id}>
                {title}: {subject}
              </option>
            ))}
          </Select>
        </Field>
      )}
      <Field label="Version">
        <Select value={version} onChange={({ target }) => set({ version: target.value })}>
          {[...new Set([...versions, version])].map((one) => (
            <option key={one}>{one}</option>
          ))}
        </Select>
      </Field>
    </div>
  );
  const reason = obstacle ?? way?.obstacle;
  return (
    <div className="grid grid-cols-1 items-start gap-4 lg:grid-cols-[minmax(0,2fr)_minmax(0,1fr)]">
      {way && !reason ? (
        <Install entry={entry} way={way} choices={choices} />
      ) : (
        <Card padded>
          {choices}
          <Notice tone="warn">This cannot be installed from here. {reason}</Notice>
        </Card>
      )}
      <About entry={entry} />
    </div>
  );
}

export default function EntryPage(): ReactNode {
  const [get] = useUrlState();
  const path = withQuery("/discover/entry", { name: get("name"), registry: get("registry"), version: get("version") });
  // No topic: each reading asks the registry, which would itself be a change to the copy.
  const query = useApi<EntryDetail>(path, [], { keepLast: true });
  const entry = query.data;
  return (
    <Page
      title={entry?.title ?? get("name")}
      parent={{ title: "Discover", href: "/discover" }}
      badge={entry && <EntryBadges entry={entry} />}
      description={entry?.description}
    >
      <Loaded query={query}>{(loaded) => <Entry entry={loaded} />}</Loaded>
    </Page>
  );
}

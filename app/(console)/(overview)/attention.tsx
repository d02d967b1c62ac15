import { ChevronRight } from "lucide-react";
import Link from "next/link";
import { useState, type ReactNode } from "react";
import { withQuery } from "@/components/data/api";
import { useApi, useItems, usePending } from "@/components/data/queries";
import { formatList, plural } from "@/components/format";
import { healthOf } from "@/components/routes/route-health";
import { isFailing } from "@/components/servers/server-status";
import { describeUpdate, UPDATE_TONES } from "@/components/servers/server-update";
import { Dot, type Tone } from "@/components/ui/badge";
import { Card } from "@/components/ui/page";
import { useNow } from "@/components/ui/time-ago";
import type { CheckView } from "@/lib/contracts/check";
import type { KeyPage } from "@/lib/contracts/key";
import type { RouteView } from "@/lib/contracts/route";
import type { NamedUpdate, ServerBrief } from "@/lib/contracts/server";
import type { RuleFault } from "@/lib/contracts/rules";

const MOST_SHOWN = 3;

interface Matter {
  tone: Tone;
  subject: string;
  text: string;
  href: string;
}

/** Several are one matter, or they would crowd out all else. */
function failingServers(servers: ServerBrief[], routes: RouteView[]): Matter[] {
  const failing = servers.filter(isFailing);
  if (failing.length <= 2)
    return failing.map(({ name, status, error }) => ({
      tone: status === "failed" ? "bad" : "warn",
      subject: name,
      text: error ?? "",
      href: `/servers/${name}`,
    }));
  const states = new Map(failing.map((server) => [server.name, server]));
  const affected = routes.filter((route) => healthOf(route, states).failing.length > 0).map(({ slug }) => slug);
  const text = affected.length > 0 ? `This affects the routes ${formatList(affected)}.` : "None of them is on a route.";
  return [{ tone: "bad", subject: `${failing.length} servers are failing`, text, href: "/servers?status=failing" }];
}

function failedChecks(checks: CheckView[]): Matter[] {
  const [only] = checks;
  if (!only) return [];
  return checks.length === 1
    ? [
        {
          tone: "bad",
          subject: only.name,
          text: `This check failed. ${only.lastRun?.faults[0] ?? ""}`,
          href: `/checks?open=${only.id}`,
        },
      ]
    : [
        {
          tone: "bad",
          subject: `${checks.length} checks failed`,
          text: formatList(checks.map(({ name }) => name)),
          href: "/checks",
        },
      ];
}

/** A version that was given up is a matter of its own; those that are merely old are one. */
function outdatedServers(updates: NamedUpdate[]): Matter[] {
  const old = updates.filter(({ status }) => status === "active");
  const single = updates.filter((one) => one.status !== "active" || old.length === 1);
  const matters = single.map((one): Matter => ({
    tone: UPDATE_TONES[one.status],
    subject: one.server,
    text: describeUpdate(one),
    href: `/servers/${one.server}?tab=versions`,
  }));
  if (old.length <= 1) return matters;
  const text = formatList(old.map(({ server }) => server));
  return [
    ...matters,
    { tone: "accent", subject: `${old.length} servers have a newer version`, text, href: "/servers?status=outdated" },
  ];
}

export function Attention({ servers, routes }: { servers: ServerBrief[]; routes: RouteView[] }): ReactNode {
  const keys = useApi<KeyPage>(`/keys?expiresWithinDays=7&limit=2`, ["keys"]).data;
  const [now, [showsAll, setShowsAll]] = [useNow(), useState(false)];
  const { calls, changes } = usePending();
  const checks = useItems<CheckView>("/checks", ["checks"], { filter: { state: "failed" } }).data ?? [];
  const ruleFaults = useItems<RuleFault>("/rule-faults", ["routes", "catalogs"]).data ?? [];
  const updates = useItems<NamedUpdate>("/server-updates", ["servers", "discover"]).data ?? [];
  const waiting = (count: number, noun: string, text: string, href: string): Matter[] =>
    count > 0 ? [{ tone: "warn", subject: plural(count, noun), text, href }] : [];
  const matters: Matter[] = [
    ...waiting(calls, "call", "Waiting for approval.", "/approvals"),
    ...waiting(changes, "definition", "Withheld until reviewed.", "/approvals?tab=changes"),
    ...failingServers(servers, routes),
    ...ruleFaults.map(({ route, server, tool, fault }): Matter => ({
      tone: "bad",
      subject: `${server}/${tool} on ${route}`,
      text: `Its calls are refused. ${fault}`,
      href: withQuery(`/routes/${route}`, { edit: `${server}/${tool}` }),
    })),
    ...failedChecks(checks),
    ...outdatedServers(updates),
    ...routes
      .filter((route) => route.servers.length === 0)
      .map(({ slug }): Matter => ({
        tone: "warn",
        subject: slug,
        text: "This route has no servers.",
        href: `/routes/${slug}?tab=settings`,
      })),
    ...(keys && keys.total > keys.items.length
      ? waiting(keys.total, "key", "Expired, or expiring within a week.", "/keys?sort=expires")
      : []),
    ...(keys?.total === keys?.items.length ? (keys?.items ?? []) : []).map(({ id, name, expiresAt }): Matter => ({
      tone: "warn",
      subject: name,
      text: Date.parse(expiresAt!) <= now ? "This key has expired." : "This key expires within a week.",
      href: `/keys?edit=${id}`,
    })),
  ];
  if (routes.length === 0)
    matters.push({
      tone: "accent",
      subject: "No route yet",
      text: "Clients reach servers through a route. Create one to get a URL.",
      href: "/routes?add=1",
    });
  if (matters.length === 0) return null;
  const unshown = showsAll || matters.length <= MOST_SHOWN + 1 ? 0 : matters.length - MOST_SHOWN;
  return (
    <Card>
      <ul aria-label="Needs attention" className="divide-y">
        {matters.slice(0, matters.length - unshown).map(({ tone, subject, text, href }, at) => (
          <li key={at}>
            <Link
              href={href}
              prefetch={false}
              className="flex h-8 items-center gap-2.5 px-4 -outline-offset-2 hover:bg-sunken"
            >
              <Dot tone={tone} />
              <span className="max-w-1/2 shrink-0 truncate font-medium">{subject}</span>
              <span className="flex-1 truncate text-muted">{text}</span>
              <ChevronRight aria-hidden className="size-4 shrink-0 text-muted" />
            </Link>
          </li>
        ))}
        {unshown > 0 && (
          <li>
            <button
              type="button"
              onClick={() => setShowsAll(true)}
              className="h-8 w-full px-4 text-left text-muted -outline-offset-2 hover:bg-sunken"
            >
              Show {unshown} more
            </button>
          </li>
        )}
      </ul>
    </Card>
  );
}

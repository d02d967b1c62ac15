import Link from "next/link";
import type { ReactNode } from "react";
import type { Page } from "@/lib/contracts/fields";
import type { RefusalView } from "@/lib/contracts/oauth";
import { withQuery } from "../data/api";
import { useApi } from "../data/queries";
import { Notice } from "../ui/notice";
import { TimeAgo, useNow } from "../ui/time-ago";

const RECENT_MS = 3_600_000;
const MOST_SHOWN = 4;

function Refusal({ refusal: { cause, client, user, place, time, count } }: { refusal: RefusalView }): ReactNode {
  const isAboutKey = client !== null && /\bkey\b/.test(cause);
  const who = [place.startsWith("/oauth/") && "In a sign-in", client, user].filter(Boolean).join(" · ");
  return (
    <li>
      {cause}{" "}
      {isAboutKey && (
        <Link prefetch={false} href={withQuery("/keys", { search: client })} className="font-medium underline">
          Show the key
        </Link>
      )}
      <span className="block text-xs">
        {who && `${who} · `}
        <TimeAgo time={time} />
        {count > 1 && ` · ${count.toLocaleString("en")} times`}
      </span>
    </li>
  );
}

/** Why clients were turned away in the last hour. It shows nothing while none was. */
export function RouteRefusals({ slug }: { slug: string }): ReactNode {
  const [all, now] = [useApi<Page<RefusalView>>(`/routes/${slug}/refusals`, ["refusals"]).data?.items ?? [], useNow()];
  const recent = all.filter(({ time }) => now - Date.parse(time) < RECENT_MS);
  if (recent.length === 0) return null;
  return (
    <Notice tone="warn">
      <strong className="font-semibold">A client could not connect</strong>
      <ul aria-label="Refused clients" className="mt-1 grid gap-1.5">
        {recent.slice(0, MOST_SHOWN).map((refusal) => (
          <Refusal key={refusal.id} refusal={refusal} />
        ))}
      </ul>
    </Notice>
  );
}

import { ExternalLink } from "lucide-react";
import type { ReactNode } from "react";
import { listOf, objectOf, stringOf } from "@/lib/protocol/json";
import { useAbout } from "../data/queries";
import { ConnectionList, useConnections } from "../personal/connections";
import { buttonClass } from "../ui/button";
import { Notice } from "../ui/notice";

interface Visit {
  url: URL;
  message: string;
}

/** The pages that an error -32042 asks the person to open. */
export function visitsIn(error: { code: number; data?: unknown } | undefined): Visit[] {
  return listOf(error?.code === -32042 ? objectOf(error.data).elicitations : []).flatMap((one) => {
    const url = URL.parse(stringOf(objectOf(one).url) ?? "");
    return url && /^https?:$/.test(url.protocol) ? { url, message: stringOf(objectOf(one).message) ?? "" } : [];
  });
}

/** Where the page is our own for connecting a server, its buttons are offered right here. */
export function VisitRequest({ visit: { url, message }, cause }: { visit: Visit; cause: string }): ReactNode {
  const [all, about] = [useConnections(), useAbout().data];
  if (!all || !about) return null;
  const isOurs = url.origin === location.origin || url.origin === new URL(about.url).origin;
  const connections = all.filter(({ server }) => isOurs && url.pathname === `/connect/${server}`);
  if (connections.length === 0)
    return (
      <>
        <Notice tone="warn">{message || cause}</Notice>
        <a href={url.href} target="_blank" rel="noreferrer" className={`${buttonClass({})} w-fit`}>
          <ExternalLink aria-hidden className="size-3.5" />
          Open {url.host}
        </a>
      </>
    );
  return (
    <>
      <Notice tone="warn">
        {cause.replace(/\s[^.]*https?:\/\/\S+( and try again\.)?$/, "")} Connect it, then run this again.
      </Notice>
      <div className="rounded-md border">
        <ConnectionList label="To connect" connections={connections} />
      </div>
    </>
  );
}

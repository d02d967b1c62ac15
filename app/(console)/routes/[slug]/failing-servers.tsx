import { useQueryClient } from "@tanstack/react-query";
import { RotateCw } from "lucide-react";
import Link from "next/link";
import type { ReactNode } from "react";
import { useViewer } from "@/components/data/viewer";
import { RESTART, SERVER_NAMES } from "@/components/servers/server-actions";
import { SERVER_STATUS } from "@/components/servers/server-status";
import { BulkRun } from "@/components/table/bulk";
import { Button } from "@/components/ui/button";
import { Notice } from "@/components/ui/notice";
import type { ServerBrief } from "@/lib/contracts/server";

const MOST_SHOWN = 3;

export function FailingServers({ servers }: { servers: ServerBrief[] }): ReactNode {
  const [{ isAdmin, seesAll }, client] = [useViewer(), useQueryClient()];
  if (servers.length === 0) return null;
  return (
    <Notice tone="bad">
      <div className="flex items-start gap-3">
        <ul aria-label="Failing servers" className="min-w-0 flex-1">
          {servers.slice(0, seesAll ? MOST_SHOWN : undefined).map(({ name, status, error }) => (
            <li key={name} title={error ?? undefined} className="truncate">
              {seesAll ? (
                <Link prefetch={false} href={`/servers/${name}`} className="font-medium underline">
                  {name}
                </Link>
              ) : (
                <span className="font-medium">{name}</span>
              )}
              : {error ?? `${SERVER_STATUS[status].title}. Its tools do not work until an admin mends it.`}
            </li>
          ))}
          {seesAll && servers.length > MOST_SHOWN && (
            <li>
              <Link href="/servers?status=failing" className="underline">
                And {servers.length - MOST_SHOWN} more
              </Link>
            </li>
          )}
        </ul>
        {isAdmin && (
          <Button
            small
            icon={RotateCw}
            className="-my-1 text-ink"
            onClick={() => new BulkRun(RESTART, SERVER_NAMES, client).start(servers)}
          >
            Restart
          </Button>
        )}
      </div>
    </Notice>
  );
}

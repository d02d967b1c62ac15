// All that a person connects: their own values at some servers, and their accounts at others.
import type { ReactNode } from "react";
import { useConnectedAccounts, useOwnValues } from "../data/queries";
import { AccountActions, AccountStatus } from "../oauth/connected-account";
import { Badge } from "../ui/badge";
import { OwnValuesActions, OwnValuesStatus } from "./own-values";

export interface Connection {
  key: string;
  server: string;
  isDone: boolean;
  isShared: boolean;
  status: ReactNode;
  actions: ReactNode;
}

/** By server. Undefined while they load. */
export function useConnections(): Connection[] | undefined {
  const [values, accounts] = [useOwnValues().data, useConnectedAccounts().data];
  if (!values || !accounts) return undefined;
  return [
    ...values.map((own) => ({
      key: `values ${own.server}`,
      server: own.server,
      isDone: own.holder !== null,
      isShared: false,
      status: <OwnValuesStatus own={own} />,
      actions: <OwnValuesActions own={own} />,
    })),
    ...accounts.map((account) => ({
      key: `account ${account.server}`,
      server: account.server,
      isDone: account.status === "connected" && !account.isRefused,
      isShared: account.isShared,
      status: <AccountStatus account={account} />,
      actions: <AccountActions account={account} />,
    })),
  ].sort((a, b) => a.server.localeCompare(b.server));
}

export function ConnectionList({ label, connections }: { label: string; connections: Connection[] }): ReactNode {
  return (
    <ul aria-label={label} className="@container divide-y">
      {connections.map(({ key, server, isShared, status, actions }) => (
        <li
          key={key}
          className="grid min-h-11 grid-cols-[minmax(0,1fr)_auto] items-center gap-x-4 px-4 py-1.5 @lg:grid-cols-[minmax(0,1fr)_minmax(0,2fr)_9rem]"
        >
          <span className="truncate">
            <code className="mr-2 text-xs font-medium">{server}</code>
            {isShared && <Badge>Shared</Badge>}
          </span>
          <span className="flex min-w-0 @max-lg:order-last">{status}</span>
          <span className="text-right @max-lg:row-span-2">{actions}</span>
        </li>
      ))}
    </ul>
  );
}

import { useState, type ReactNode } from "react";
import { useApi, useConnectedAccounts } from "@/components/data/queries";
import { AccountActions, AccountStatus } from "@/components/oauth/connected-account";
import { GrantsTable } from "@/components/oauth/grants-table";
import { Badge } from "@/components/ui/badge";
import { Loaded } from "@/components/ui/loaded";
import { Card } from "@/components/ui/page";
import { Table, type Column } from "@/components/table/table";
import type { ConnectedAccountView } from "@/lib/contracts/server-auth";
import type { UserView } from "@/lib/contracts/user";
import { PasswordForm } from "./forms";
import { SecondFactor } from "./second-factor";

const COLUMNS: Array<Column<ConnectedAccountView>> = [
  {
    title: "Server",
    sortBy: ({ server }) => server,
    cell: ({ server, isShared }) => (
      <>
        <code className="mr-2 text-xs font-medium">{server}</code>
        {isShared && <Badge>Shared</Badge>}
      </>
    ),
  },
  {
    title: "Status",
    sortBy: ({ status }) => status,
    className: "max-sm:hidden",
    cell: (account) => <AccountStatus account={account} />,
  },
  {
    title: "Actions",
    untitled: true,
    className: "w-36 text-right",
    cell: (account) => <AccountActions account={account} />,
  },
];

function Account({ user }: { user: UserView }): ReactNode {
  const [changes, setChanges] = useState(0);
  return (
    <div className="grid max-w-3xl grid-cols-1 gap-5">
      <Card title="Connected accounts">
        <Loaded
          query={useConnectedAccounts()}
          empty={<p className="p-4 text-muted">None of your servers needs an account of yours.</p>}
        >
          {(all) => <Table label="Connected accounts" rows={all} columns={COLUMNS} keyOf={({ server }) => server} />}
        </Loaded>
      </Card>
      <Card title="Clients that you allowed">
        <GrantsTable user={user.email} />
      </Card>
      <Card title="Your password" padded>
        <p className="text-muted">
          {user.hasPassword ? "Changing it signs your other browsers out." : "You have none: you use single sign-on."}
        </p>
        {user.hasPassword && <PasswordForm key={changes} onChanged={() => setChanges(changes + 1)} />}
      </Card>
      {user.hasPassword && <SecondFactor isOn={user.hasSecondFactor} />}
    </div>
  );
}

export function AccountTab(): ReactNode {
  return (
    <Loaded query={useApi<{ user: UserView }>("/account", ["users"])}>{({ user }) => <Account user={user} />}</Loaded>
  );
}

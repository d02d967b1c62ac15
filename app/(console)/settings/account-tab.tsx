import { useState, type ReactNode } from "react";
import { useApi } from "@/components/data/queries";
import { GrantsTable } from "@/components/oauth/grants-table";
import { ConnectionList, useConnections } from "@/components/personal/connections";
import { Loaded, Loading } from "@/components/ui/loaded";
import { Card } from "@/components/ui/page";
import { UnlessReadOnly } from "@/components/unless-read-only";
import type { UserView } from "@/lib/contracts/user";
import { PasswordForm } from "./forms";
import { SecondFactor } from "./second-factor";
import { TerminalsCard } from "./terminals-card";

function Account({ user }: { user: UserView }): ReactNode {
  const [changes, setChanges] = useState(0);
  const connections = useConnections();
  return (
    <div className="grid max-w-3xl grid-cols-1 gap-5">
      <UnlessReadOnly>
        <Card title="Connected accounts">
          {connections?.length === 0 && (
            <p className="p-4 text-muted">None of your servers needs an account of yours.</p>
          )}
          {connections ? <ConnectionList label="Connected accounts" connections={connections} /> : <Loading />}
        </Card>
        <Card title="Clients that you allowed">
          <GrantsTable user={user.email} />
        </Card>
      </UnlessReadOnly>
      <TerminalsCard />
      <Card title="Your password" padded>
        <p className="text-muted">
          {user.hasPassword
            ? "Changing it signs your other browsers and terminals out."
            : "You have none: you use single sign-on."}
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

import { Link2, Unlink } from "lucide-react";
import type { ReactNode } from "react";
import type { ConnectedAccountView } from "@/lib/contracts/server-auth";
import { ConfirmButton } from "../confirm-button";
import { api } from "../data/api";
import { useAction } from "../data/use-action";
import { Status, type Tone } from "../ui/badge";
import { Button } from "../ui/button";

const STATES: Record<ConnectedAccountView["status"], [Tone, string]> = {
  connected: ["good", "Connected"],
  "needs-scope": ["warn", "Needs more access"],
  "not-connected": ["neutral", "Not connected"],
};

export const RETURN_PATH = "fleet-return-path";

/** Leaves for the provider. The callback page offers the way back to `returnTo`. */
export async function goToProvider(server: string, returnTo?: string): Promise<void> {
  const { authorizationUrl } = await api<{ authorizationUrl: string }>("POST", `/connected-accounts/${server}/sign-in`);
  sessionStorage.setItem(RETURN_PATH, returnTo ?? "");
  location.assign(authorizationUrl);
}

export function AccountStatus({ account }: { account: ConnectedAccountView }): ReactNode {
  const [tone, title] = STATES[account.status];
  return <Status tone={tone}>{title}</Status>;
}

export function AccountActions({
  account: { server, status, isShared },
}: {
  account: ConnectedAccountView;
}): ReactNode {
  const connecting = useAction(() => goToProvider(server, location.pathname + location.search));
  return (
    <span className="inline-flex gap-1 align-middle">
      {status !== "connected" && (
        <Button
          small
          icon={Link2}
          aria-label={`Connect ${server}`}
          busy={connecting.isPending}
          onClick={() => connecting.mutate()}
        >
          Connect
        </Button>
      )}
      {status !== "not-connected" && (
        <ConfirmButton
          variant="quiet"
          small
          icon={Unlink}
          label={`Disconnect ${server}`}
          question={`Disconnect the account at ${server}?`}
          consequence={`${isShared ? "Everyone's" : "Your"} calls to it fail until an account is connected again.`}
          verb="Disconnect"
          act={() => api("DELETE", `/connected-accounts/${server}`)}
        />
      )}
    </span>
  );
}

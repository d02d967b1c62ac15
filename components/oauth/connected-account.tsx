import { Link2, Unlink } from "lucide-react";
import { signIn } from "next-auth/react";
import type { ReactNode } from "react";
import type { ConnectedAccountView } from "@/lib/contracts/server-auth";
import { ConfirmButton } from "../confirm-button";
import { api } from "../data/api";
import { useAction } from "../data/use-action";
import { Status, type Tone } from "../ui/badge";
import { Button } from "../ui/button";
import { RemedyDialog, useSignIn } from "./sign-in";

const STATES: Record<ConnectedAccountView["status"] | "refused", [Tone, string]> = {
  connected: ["good", "Connected"],
  refused: ["warn", "Refused at its last use"],
  "needs-scope": ["warn", "Needs more access"],
  "not-connected": ["neutral", "Not connected"],
};

export function AccountStatus({ account }: { account: ConnectedAccountView }): ReactNode {
  const [tone, title] = STATES[account.isRefused && account.status === "connected" ? "refused" : account.status];
  return <Status tone={tone}>{title}</Status>;
}

export function AccountActions({
  account: { server, status, isShared, isRefused, bySso },
}: {
  account: ConnectedAccountView;
}): ReactNode {
  const signingIn = useSignIn(server, true);
  const signingOn = useAction(() => signIn("sso", { redirectTo: location.pathname + location.search }));
  const connecting = bySso ? signingOn : signingIn;
  return (
    <span className="inline-flex gap-1 align-middle">
      <RemedyDialog server={server} returns />
      {(status !== "connected" || isRefused) && (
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
      {status !== "not-connected" && !bySso && (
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

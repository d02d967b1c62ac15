import { useState, type ReactNode } from "react";
import { api } from "@/components/data/api";
import { useConnectedAccounts } from "@/components/data/queries";
import { setUrlState } from "@/components/data/use-url-state";
import { AccountActions, AccountStatus } from "@/components/oauth/connected-account";
import { hasRemedy, useSignIn } from "@/components/oauth/sign-in";
import { AUTH_WAYS, wayOf } from "@/components/servers/auth-values";
import { Button } from "@/components/ui/button";
import { Toolbar } from "@/components/ui/page";
import type { ServerView } from "@/lib/contracts/server";

/** For a server that refuses us: the usual ways in, in one click each. */
export function OfferSignIn({ server: { name, isolation, auth } }: { server: ServerView }): ReactNode {
  const signingIn = useSignIn(name, `/servers/${name}`);
  const [chosen, setChosen] = useState<string>();
  const signIn = (account: string): void => {
    setChosen(account);
    const connections = account === "user" && isolation === "shared" ? "caller" : isolation;
    // A provider that cannot be used leaves the server as it was.
    signingIn
      .mutateAsync({ isolation: connections, auth: { grant: "authorization_code", account } })
      .catch((error: unknown) => {
        if (!hasRemedy(error)) void api("PATCH", `/servers/${name}`, { isolation, auth: null }).catch(() => undefined);
      });
  };
  const ways = { user: "Sign in, each user for themselves", shared: "Sign in once for everyone" };
  return (
    <Toolbar>
      {Object.entries<string>(auth ? {} : ways).map(([account, title]) => (
        <Button
          key={account}
          variant={account === "user" ? "primary" : "plain"}
          busy={signingIn.isPending && chosen === account}
          onClick={() => signIn(account)}
        >
          {title}
        </Button>
      ))}
      <Button onClick={() => setUrlState({ edit: "token" })}>{auth ? "Use a token instead" : "Enter a token"}</Button>
    </Toolbar>
  );
}

export function ServerAccount({ server }: { server: ServerView }): ReactNode {
  const account = useConnectedAccounts().data?.find((one) => one.server === server.name);
  return (
    <span className="flex flex-wrap items-center gap-x-4 gap-y-1">
      {AUTH_WAYS[wayOf(server.auth)]}
      {account && <AccountStatus account={account} />}
      {account && <AccountActions account={account} />}
      {account?.status === "not-connected" && !account.bySso && server.status !== "needs-auth" && (
        <Button variant="quiet" small onClick={() => setUrlState({ edit: "token" })}>
          Use a token instead
        </Button>
      )}
    </span>
  );
}

"use client";

import { useState, type ReactNode } from "react";
import { useConnectedAccounts, useOwnValues } from "@/components/data/queries";
import { AccountStatus } from "@/components/oauth/connected-account";
import { RemedyDialog, useSignIn } from "@/components/oauth/sign-in";
import { OWN_VALUES_HINT } from "@/components/personal/own-values";
import { ValuesForm } from "@/components/personal/values-form";
import { Button, ButtonLink } from "@/components/ui/button";
import { Loaded } from "@/components/ui/loaded";
import { Facts } from "@/components/ui/page";
import type { OwnValuesView } from "@/lib/contracts/personal";
import type { ConnectedAccountView } from "@/lib/contracts/server-auth";
import { Heading } from "../../heading";
import { SsoButton } from "../../sso-button";

interface Props {
  server: string;
  email: string;
}

function SignInStep({ account, email }: { account: ConnectedAccountView; email: string }): ReactNode {
  const { server, isShared, bySso } = account;
  const connecting = useSignIn(server);
  return (
    <>
      <Heading title={`Connect ${server}`}>
        {isShared
          ? "Everyone's calls will use the account that you sign in with."
          : "Your calls to this server will use your own account there."}
      </Heading>
      <Facts facts={{ Account: <AccountStatus account={account} />, "Signed in as": email }} />
      {bySso ? (
        <SsoButton title="single sign-on" next={`/connect/${server}`} />
      ) : (
        <Button variant="primary" busy={connecting.isPending} onClick={() => connecting.mutate()}>
          Continue to {server}
        </Button>
      )}
      <RemedyDialog server={server} />
    </>
  );
}

function Steps({
  server,
  email,
  own,
  account,
}: Props & { own?: OwnValuesView; account?: ConnectedAccountView }): ReactNode {
  const [isSaved, setSaved] = useState(false);
  const isAccountDue = account && (account.status !== "connected" || account.isRefused);
  if (own && !isSaved && !(own.holder && isAccountDue))
    return (
      <>
        <Heading title={`Connect ${server}`}>{OWN_VALUES_HINT}</Heading>
        <Facts facts={{ "Signed in as": email }} />
        <ValuesForm
          server={server}
          personal={own.personal}
          saved={own.saved}
          holders={["me"]}
          onSaved={() => setSaved(true)}
        />
      </>
    );
  if (account && (isAccountDue || !(own ?? account.bySso))) return <SignInStep account={account} email={email} />;
  if (!own && !account)
    return (
      <Heading title="There is nothing to connect">
        None of the routes of {email} has such a server that needs an account.
      </Heading>
    );
  return (
    <>
      <Heading title={`${server} is connected`}>Go back to your client, and try again.</Heading>
      <ButtonLink href="/">Open the console</ButtonLink>
    </>
  );
}

export function ConnectAccount(props: Props): ReactNode {
  const [accounts, values] = [useConnectedAccounts(), useOwnValues()];
  const isThis = ({ server }: { server: string }): boolean => server === props.server;
  return (
    <Loaded query={accounts}>
      {(all) => (
        <Loaded query={values}>
          {(own) => <Steps {...props} own={own.find(isThis)} account={all.find(isThis)} />}
        </Loaded>
      )}
    </Loaded>
  );
}

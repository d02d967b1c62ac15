"use client";

import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { api } from "@/components/data/api";
import { RETURN_PATH } from "@/components/oauth/connected-account";
import { ButtonLink } from "@/components/ui/button";
import { Loading } from "@/components/ui/loaded";
import type { ConnectedAccountView } from "@/lib/contracts/server-auth";
import { Heading } from "../../heading";

async function finish(): Promise<ConnectedAccountView> {
  const query = location.search.slice(1);
  history.replaceState(null, "", location.pathname);
  const account = await api<ConnectedAccountView>("POST", "/connected-accounts", { query });
  const returnTo = sessionStorage.getItem(RETURN_PATH);
  if (returnTo) location.replace(returnTo);
  return account;
}

export function FinishConnecting(): ReactNode {
  // A code works once, so this must never be fetched again.
  const { data, error } = useQuery({
    queryKey: ["callback"],
    queryFn: finish,
    staleTime: "static",
    refetchOnWindowFocus: false,
    refetchOnReconnect: false,
  });
  if (!data && !error) return <Loading />;
  return (
    <>
      <Heading title={data ? `${data.server} is connected` : "The account was not connected"}>
        {data ? "Go back to your client, and try again." : error?.message}
      </Heading>
      <ButtonLink href="/settings?tab=account" prefetch={false}>
        See your accounts
      </ButtonLink>
    </>
  );
}

// Starts a sign-in at a server's provider, and offers an admin the setting that would get past a failure.
import { useMutation, useMutationState, useQueryClient, type UseMutationResult } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { toast } from "sonner";
import type { Remedy } from "@/lib/contracts/diagnosis";
import type { ServerPatch } from "@/lib/contracts/server";
import { api, ApiError } from "../data/api";
import { Button } from "../ui/button";
import { Actions, Dialog } from "../ui/dialog";
import { Notice } from "../ui/notice";

/** What the callback page needs to know of the sign-in that this tab began. */
export interface BegunSignIn {
  server: string;
  returnTo?: string;
}

type Patch = ServerPatch | Remedy["patch"];

const STORAGE_KEY = "fleet-sign-in";

/** Failures are found by key, because the first button is gone once its click has given the server `auth`. */
const keyOf = (server: string): string[] => ["sign-in", server];

export function hasRemedy(error: unknown): error is ApiError & { remedy: Remedy } {
  return error instanceof ApiError && error.remedy !== undefined;
}

export function begunSignIn(query: string): BegunSignIn | undefined {
  const begun = JSON.parse(sessionStorage.getItem(STORAGE_KEY) ?? "{}") as BegunSignIn & { state?: string };
  return begun.state === new URLSearchParams(query).get("state") ? begun : undefined;
}

async function goToProvider({ server, returnTo }: BegunSignIn, patch: Patch | void): Promise<void> {
  if (patch) await api("PATCH", `/servers/${server}`, patch);
  const { authorizationUrl } = await api<{ authorizationUrl: string }>("POST", `/connected-accounts/${server}/sign-in`);
  const state = new URL(authorizationUrl).searchParams.get("state");
  sessionStorage.setItem(STORAGE_KEY, JSON.stringify({ server, returnTo, state }));
  location.assign(authorizationUrl);
}

/** `mutate` takes an edit of the server to make first. With `returns`, the browser comes back to this page. */
export function useSignIn(
  server: string,
  returns: boolean | string = false,
): UseMutationResult<void, Error, Patch | void> {
  const client = useQueryClient();
  const returnTo = (): string | undefined =>
    returns === true ? location.pathname + location.search : returns || undefined;
  return useMutation({
    mutationKey: keyOf(server),
    mutationFn: (patch) => goToProvider({ server, returnTo: returnTo() }, patch),
    onError(error) {
      if (!hasRemedy(error)) toast.error(error.message);
      return client.invalidateQueries();
    },
  });
}

export function RemedyDialog({ server, returns }: { server: string; returns?: boolean | string }): ReactNode {
  const cache = useQueryClient().getMutationCache();
  const filters = { mutationKey: keyOf(server), status: "error" as const };
  const failure = useMutationState({ filters, select: ({ state }) => state.error }).at(-1);
  const signingIn = useSignIn(server, returns);
  if (!hasRemedy(failure)) return null;
  const { label, patch } = failure.remedy;
  const close = (): void => cache.findAll(filters).forEach((one) => cache.remove(one));
  return (
    <Dialog
      title="The sign-in needs your decision"
      description={`What you choose is saved in the settings of ${server}, and holds for no other server.`}
      onClose={close}
    >
      <Notice tone="warn">{failure.message}</Notice>
      <Actions>
        <Button onClick={close}>Cancel</Button>
        <Button variant="primary" busy={signingIn.isPending} onClick={() => signingIn.mutate(patch)}>
          {label}
        </Button>
      </Actions>
    </Dialog>
  );
}

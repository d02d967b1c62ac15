"use client";

import { KeyRound, Plus, RefreshCw, Trash2 } from "lucide-react";
import type { ReactNode } from "react";
import { ConfirmButton } from "@/components/confirm-button";
import { api } from "@/components/data/api";
import { useApi, useSessions } from "@/components/data/queries";
import { useGrowingPage } from "@/components/data/use-growing-page";
import { closePanel, useEditing, useUrlState } from "@/components/data/use-url-state";
import { useViewer } from "@/components/data/viewer";
import { plural } from "@/components/format";
import { useShownOnce } from "@/components/shown-once";
import { Badge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { Dialog } from "@/components/ui/dialog";
import { Empty } from "@/components/ui/empty";
import { Loaded } from "@/components/ui/loaded";
import { Card, Page, Toolbar } from "@/components/ui/page";
import { RowName, textColumn, timeColumn, TimeOrNever, wordsColumn } from "@/components/table/row-cells";
import { SearchInput } from "@/components/ui/search-input";
import { Table, type Bulk, type Column } from "@/components/table/table";
import { useNow } from "@/components/ui/time-ago";
import { UnlessReadOnly } from "@/components/unless-read-only";
import { callerId } from "@/lib/contracts/caller-id";
import type { IssuedKey, KeyPage, KeyView } from "@/lib/contracts/key";
import { EXPIRE_KEYS, REVOKE_KEYS } from "./key-actions";
import { KeyForm } from "./key-form";
import { NewKey } from "./new-key";

function KeyActions({
  view: { id, name, routes },
  sessions,
  onIssued,
}: {
  view: KeyView;
  sessions: number;
  onIssued: (key: IssuedKey) => void;
}): ReactNode {
  const affected = `It opens ${routes.join(", ") || "no route"}, and has ${plural(sessions, "live session")}.`;
  return (
    <>
      <ConfirmButton
        variant="quiet"
        small
        icon={RefreshCw}
        label={`Rotate ${name}`}
        question={`Rotate ${name}?`}
        consequence={`${affected} The present secret stops working at once, and you get a new one.`}
        verb="Rotate"
        act={() => api<IssuedKey>("POST", `/keys/${id}/rotate`).then(onIssued)}
      />
      <ConfirmButton
        variant="quiet"
        small
        icon={Trash2}
        label={`Revoke ${name}`}
        question={`Revoke ${name}?`}
        consequence={`${affected} Its clients are cut off at once.`}
        verb="Revoke"
        act={() => api("DELETE", `/keys/${id}`)}
      />
    </>
  );
}

export default function KeysPage(): ReactNode {
  const [[get, set], sessions, now] = [useUrlState(), useSessions().data ?? [], useNow()];
  const [keys, paging] = useGrowingPage<KeyPage>("/keys", { search: get("search") }, ["keys", "sessions"]);
  const hasNone = keys.data?.total === 0 && !get("search") && !keys.isPlaceholderData;
  // A link may name a key that is not among those loaded.
  const linked = useApi<KeyView>(get("edit") ? `/keys/${encodeURIComponent(get("edit"))}` : null, ["keys"]).data;
  const [editing, setEditing] = useEditing([...(keys.data?.items ?? []), ...(linked ? [linked] : [])], ({ id }) => id);
  const { role } = useViewer();
  const actions = role === "admin" ? [EXPIRE_KEYS, REVOKE_KEYS] : [REVOKE_KEYS];
  const bulk: Bulk<KeyView> = { noun: "key", nameOf: ({ name }) => name, actions };
  const [issued, setIssued] = useShownOnce<IssuedKey>("key");
  const saved = (key: KeyView | IssuedKey): void => {
    closePanel();
    if ("key" in key) setIssued(key);
  };
  const columns: Array<Column<KeyView>> = [
    {
      title: "Name",
      sortBy: ({ name }) => name,
      cell: (key) => (role === "viewer" ? key.name : <RowName onClick={() => setEditing(key)}>{key.name}</RowName>),
    },
    textColumn("Owner", "max-lg:hidden", ({ owner }) => owner),
    {
      title: "Starts with",
      className: "w-36 max-xl:hidden",
      cell: ({ id }) => <code className="text-xs text-muted">{id}</code>,
    },
    wordsColumn("Routes", "max-sm:hidden", ({ routes }) => routes),
    timeColumn("Last used", "w-24", ({ lastUsedAt }) => lastUsedAt),
    {
      title: "Expires",
      sortBy: ({ expiresAt }) => expiresAt,
      className: "w-24 max-sm:hidden",
      cell: ({ expiresAt }) =>
        expiresAt && Date.parse(expiresAt) <= now ? (
          <Badge tone="bad">Expired</Badge>
        ) : (
          <TimeOrNever time={expiresAt} />
        ),
    },
    {
      title: "Actions",
      untitled: true,
      className: "w-22 text-right",
      cell: (key) => (
        <KeyActions
          view={key}
          sessions={sessions.filter(({ caller }) => caller.id === callerId("key", key.id)).length}
          onIssued={setIssued}
        />
      ),
    },
  ];
  const add = (
    <UnlessReadOnly>
      <Button variant="primary" icon={Plus} onClick={() => setEditing("new")}>
        New key
      </Button>
    </UnlessReadOnly>
  );
  return (
    <Page title="Keys" description="A client sends its key as Authorization: Bearer, or as X-API-Key." actions={add}>
      {keys.data && !hasNone && (
        <Toolbar>
          <SearchInput label="Name, owner or route" value={get("search")} onChange={(search) => set({ search })} />
          <p className="ml-auto text-muted tabular-nums">{plural(keys.data.total, "key")}</p>
        </Toolbar>
      )}
      <Card>
        <Loaded query={keys}>
          {({ items }) =>
            hasNone ? (
              <Empty icon={KeyRound} title="No keys yet" action={add}>
                Make one for each person or client, so that each can be revoked alone.
              </Empty>
            ) : (
              <Table label="Keys" rows={items} columns={columns} keyOf={({ id }) => id} bulk={bulk} {...paging} />
            )
          }
        </Loaded>
      </Card>
      {editing && (
        <UnlessReadOnly>
          <Dialog title={editing === "new" ? "New key" : "Edit key"} onClose={closePanel}>
            <KeyForm saved={editing === "new" ? undefined : editing} onSaved={saved} />
          </Dialog>
        </UnlessReadOnly>
      )}
      {issued && <NewKey issued={issued} onClose={() => setIssued(undefined)} />}
    </Page>
  );
}

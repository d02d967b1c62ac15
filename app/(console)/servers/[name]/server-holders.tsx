// Who has personal values for a server.
import { KeyRound, Pencil, Plus, Trash2 } from "lucide-react";
import { useState, type ReactNode } from "react";
import { ConfirmButton } from "@/components/confirm-button";
import { api, withQuery } from "@/components/data/api";
import { useApi, useGroups, useItems, useOwnValues } from "@/components/data/queries";
import { closePanel, setUrlState, useUrlState } from "@/components/data/use-url-state";
import { useViewer } from "@/components/data/viewer";
import { ConnectionList, useConnections } from "@/components/personal/connections";
import { holderPath, ValuesForm } from "@/components/personal/values-form";
import { timeColumn } from "@/components/table/row-cells";
import { Table, type Column } from "@/components/table/table";
import { Badge, Status } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { Dialog } from "@/components/ui/dialog";
import { Checkbox } from "@/components/ui/field";
import { Loaded } from "@/components/ui/loaded";
import { Card, Toolbar } from "@/components/ui/page";
import { SearchInput } from "@/components/ui/search-input";
import type { KeyPage, KeyView } from "@/lib/contracts/key";
import type { HolderView } from "@/lib/contracts/personal";
import type { ServerView } from "@/lib/contracts/server";

const KINDS: Record<string, string> = { catalog: "Listing", user: "Person", key: "Key", group: "Group" };
const HINTS: Record<string, string> = {
  catalog: "MCP Fleet uses these only to list the server's tools. Nobody's call runs with them.",
  key: "This key's calls run with these, ahead of its owner's.",
  group: "Its members' calls run with these, unless they have entered their own.",
};
const MOST_OFFERED = 8;

const kindOf = (holder: string): string => holder.split(":", 1)[0]!;

function useHolders(server: string): ReturnType<typeof useItems<HolderView>> {
  return useItems<HolderView>(`/servers/${server}/personal`, ["accounts", "servers", "groups", "keys"]);
}

export function OfferListing(): ReactNode {
  return (
    <Toolbar>
      <Button variant="primary" icon={KeyRound} onClick={() => setUrlState({ edit: "catalog" })}>
        Enter values for listing
      </Button>
    </Toolbar>
  );
}

function HolderChoice(): ReactNode {
  const [search, setSearch] = useState("");
  const keys =
    useApi<KeyPage>(withQuery("/keys", { search, limit: MOST_OFFERED }), ["keys"], { keepLast: true }).data?.items ??
    [];
  const groups = (useGroups().data ?? []).filter(({ name }) => name.toLowerCase().includes(search.toLowerCase()));
  const choices = [
    ...groups.slice(0, MOST_OFFERED).map(({ name }) => ({ holder: `group:${name}`, name })),
    ...keys.map(({ id, name, owner }) => ({ holder: `key:${id}`, name: owner ? `${name}, of ${owner}` : name })),
  ];
  return (
    <>
      <SearchInput label="Find a group or a key" value={search} onChange={setSearch} className="w-full" />
      <ul aria-label="Groups and keys" className="-mt-2 divide-y rounded-md border">
        {choices.length === 0 && <li className="px-3 py-2 text-muted">There is no such group or key.</li>}
        {choices.map(({ holder, name }) => (
          <li key={holder}>
            <button
              type="button"
              onClick={() => setUrlState({ edit: holder })}
              className="flex h-9 w-full items-center justify-between gap-2 px-3 -outline-offset-2 hover:bg-sunken"
            >
              <span className="truncate">{name}</span>
              <Badge>{KINDS[kindOf(holder)]}</Badge>
            </button>
          </li>
        ))}
      </ul>
    </>
  );
}

function HolderForm({ server: { name, personal = {} }, holder }: { server: ServerView; holder: string }): ReactNode {
  const held = useHolders(name).data?.find((one) => one.holder === holder);
  const own = useOwnValues().data?.find(({ server }) => server === name);
  const key = useApi<KeyView>(
    kindOf(holder) === "key" ? `/keys/${encodeURIComponent(holder.slice(4))}` : null,
    [],
  ).data;
  const [isOwnToo, setOwnToo] = useState(true);
  const offersOwn = holder === "catalog" && !held && own?.saved.length === 0;
  const title = holder === "catalog" ? "listing" : (key?.name ?? holder.replace(":", " "));
  return (
    <Dialog title={`Values for ${title}`} description={HINTS[kindOf(holder)]} onClose={closePanel}>
      <ValuesForm
        server={name}
        personal={personal}
        holders={offersOwn && isOwnToo ? [holder, "me"] : [holder]}
        saved={held && Object.keys(personal).filter((one) => !held.missing.includes(one))}
        onSaved={closePanel}
      >
        {offersOwn && (
          <Checkbox
            label="Save them as my own too"
            checked={isOwnToo}
            onChange={({ target }) => setOwnToo(target.checked)}
          />
        )}
      </ValuesForm>
    </Dialog>
  );
}

/** The dialog that `?edit=` names: a holder, or the choice of one. */
export function ValuesPanel({ server }: { server: ServerView }): ReactNode {
  const edit = useUrlState()[0]("edit");
  if (edit === "holder")
    return (
      <Dialog
        title="Give values to a group or a key"
        description="For shared accounts, and for machines."
        onClose={closePanel}
      >
        <HolderChoice />
      </Dialog>
    );
  return Object.hasOwn(HINTS, kindOf(edit)) && <HolderForm key={edit} server={server} holder={edit} />;
}

function columnsOf(server: string): Array<Column<HolderView>> {
  return [
    { title: "Holder", sortBy: ({ name }) => name, cell: ({ name }) => <span className="font-medium">{name}</span> },
    {
      title: "Kind",
      className: "w-24 max-sm:hidden",
      sortBy: ({ holder }) => kindOf(holder),
      cell: ({ holder }) => <Badge>{KINDS[kindOf(holder)]}</Badge>,
    },
    {
      title: "Values",
      className: "max-sm:hidden",
      sortBy: ({ missing }) => missing.length,
      cell: ({ missing }) => (
        <Status tone={missing.length > 0 ? "warn" : "good"}>
          {missing.length > 0 ? `Lacks ${missing.join(", ")}` : "Complete"}
        </Status>
      ),
    },
    timeColumn("Changed", "w-28", ({ updatedAt }) => updatedAt),
    {
      title: "Actions",
      untitled: true,
      className: "w-22 text-right",
      cell: ({ holder, name }) => (
        <>
          {kindOf(holder) !== "user" && (
            <Button
              variant="quiet"
              small
              icon={Pencil}
              label={`Change the values of ${name}`}
              onClick={() => setUrlState({ edit: holder })}
            />
          )}
          <ConfirmButton
            variant="quiet"
            small
            icon={Trash2}
            label={`Remove the values of ${name}`}
            question={`Remove the values of ${name}?`}
            consequence="They cannot be read back, so they would have to be entered again."
            verb="Remove"
            act={() => api("DELETE", holderPath(server, holder))}
          />
        </>
      ),
    },
  ];
}

export function ServerHolders({ server: { name } }: { server: ServerView }): ReactNode {
  const [holders, { isAdmin }] = [useHolders(name), useViewer()];
  const own = useConnections()?.filter(({ key }) => key === `values ${name}`) ?? [];
  const actions = isAdmin && (
    <Toolbar>
      {holders.data?.every(({ holder }) => holder !== "catalog") && (
        <Button small icon={Plus} onClick={() => setUrlState({ edit: "catalog" })}>
          For listing
        </Button>
      )}
      <Button small icon={Plus} onClick={() => setUrlState({ edit: "holder" })}>
        For a group or a key
      </Button>
    </Toolbar>
  );
  const empty = (
    <p className="p-4 text-muted">Nobody yet. Each person is asked on their home page, and at their first call.</p>
  );
  return (
    <>
      {own.length > 0 && (
        <Card title="Yours">
          <ConnectionList label="Your values" connections={own} />
        </Card>
      )}
      <Card title="Who has values" actions={actions}>
        <Loaded query={holders} empty={empty}>
          {(all) => <Table label="Holders" rows={all} columns={columnsOf(name)} keyOf={({ holder }) => holder} />}
        </Loaded>
      </Card>
    </>
  );
}

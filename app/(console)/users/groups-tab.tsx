import { Trash2, Users } from "lucide-react";
import Link from "next/link";
import type { ReactNode } from "react";
import { ConfirmButton } from "@/components/confirm-button";
import { api, withQuery } from "@/components/data/api";
import { useGroups } from "@/components/data/queries";
import { closePanel, useEditing, useUrlState } from "@/components/data/use-url-state";
import { useViewer } from "@/components/data/viewer";
import { formatCount, matchesSearch, plural } from "@/components/format";
import { eachRow } from "@/components/table/bulk";
import { RowName, wordsColumn } from "@/components/table/row-cells";
import { Table, type Bulk, type Column } from "@/components/table/table";
import { Dialog } from "@/components/ui/dialog";
import { Empty } from "@/components/ui/empty";
import { Loaded } from "@/components/ui/loaded";
import { Card, Toolbar } from "@/components/ui/page";
import { SearchInput } from "@/components/ui/search-input";
import type { GroupView } from "@/lib/contracts/group";
import { GroupForm, groupPath } from "./group-form";

const CONSEQUENCE = "Members lose its routes and its personal values, and are no longer held to its cap.";
const remove = ({ name }: GroupView): Promise<void> => api("DELETE", groupPath(name));

const BULK: Bulk<GroupView> = {
  noun: "group",
  nameOf: ({ name }) => name,
  actions: [
    { title: "Delete", done: "Deleted", icon: Trash2, warning: () => CONSEQUENCE, act: eachRow(remove), undo: "delay" },
  ],
};

export function GroupsTab(): ReactNode {
  const [groups, [get, set], { isAdmin }] = [useGroups(), useUrlState(), useViewer()];
  const [editing, setEditing] = useEditing(groups.data, ({ name }) => name);
  const isShown = ({ name, routes, providerGroups }: GroupView): boolean =>
    matchesSearch(get("search"), name, ...routes, ...providerGroups);
  const columns: Array<Column<GroupView>> = [
    {
      title: "Name",
      sortBy: ({ name }) => name,
      cell: (group) => (isAdmin ? <RowName onClick={() => setEditing(group)}>{group.name}</RowName> : group.name),
    },
    {
      title: "Members",
      className: "w-26 tabular-nums",
      sortBy: ({ members }) => members,
      cell: ({ name, members }) => (
        <Link
          prefetch={false}
          aria-label={`${plural(members, "member")} of ${name}`}
          href={withQuery("/users", { group: name })}
          className="link"
        >
          {formatCount(members)}
        </Link>
      ),
    },
    wordsColumn("Routes", "max-sm:hidden", ({ routes }) => routes),
    wordsColumn("Scopes", "max-lg:hidden", ({ scopes }) => scopes ?? ["Any"]),
    wordsColumn("At the provider", "max-lg:hidden", ({ providerGroups }) => providerGroups, "–"),
    {
      title: "Actions",
      untitled: true,
      className: "w-14 text-right",
      cell: (group) => (
        <ConfirmButton
          variant="quiet"
          small
          icon={Trash2}
          label={`Delete ${group.name}`}
          question={`Delete ${group.name}?`}
          consequence={`It has ${plural(group.members, "member")}. ${CONSEQUENCE}`}
          verb="Delete"
          act={() => remove(group)}
        />
      ),
    },
  ];
  const empty = (
    <Empty icon={Users} title="No groups yet">
      A group gives routes to many people at once. Its members can follow your identity provider.
    </Empty>
  );
  return (
    <>
      {groups.data && groups.data.length > 0 && (
        <Toolbar>
          <SearchInput label="Filter groups" value={get("search")} onChange={(search) => set({ search })} />
          <p className="ml-auto text-muted tabular-nums">{plural(groups.data.length, "group")}</p>
        </Toolbar>
      )}
      <Card>
        <Loaded query={groups} empty={empty}>
          {(all) => (
            <Table label="Groups" rows={all.filter(isShown)} columns={columns} keyOf={({ name }) => name} bulk={BULK} />
          )}
        </Loaded>
      </Card>
      {editing && isAdmin && (
        <Dialog title={editing === "new" ? "New group" : editing.name} onClose={closePanel}>
          <GroupForm saved={editing === "new" ? undefined : editing} onSaved={closePanel} />
        </Dialog>
      )}
    </>
  );
}

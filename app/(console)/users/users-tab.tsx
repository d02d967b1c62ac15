import { Link2, Trash2 } from "lucide-react";
import Link from "next/link";
import type { ReactNode } from "react";
import { ConfirmButton } from "@/components/confirm-button";
import { api, withQuery } from "@/components/data/api";
import { useGroups, useRoutes, useUsers } from "@/components/data/queries";
import { closePanel, useEditing, useUrlState } from "@/components/data/use-url-state";
import { useViewer } from "@/components/data/viewer";
import { matchesSearch, plural } from "@/components/format";
import { KeyCount } from "@/components/key-count";
import { ShownOnce, useShownOnce } from "@/components/shown-once";
import { RowName, Words, wordsColumn } from "@/components/table/row-cells";
import { Table, type Column } from "@/components/table/table";
import { Badge } from "@/components/ui/badge";
import { Dialog } from "@/components/ui/dialog";
import { FilterSelect } from "@/components/ui/filter-select";
import { Loaded } from "@/components/ui/loaded";
import { Card, Toolbar } from "@/components/ui/page";
import { SearchInput } from "@/components/ui/search-input";
import type { InvitedUser, UserView } from "@/lib/contracts/user";
import { AccessSheet } from "./access-sheet";
import { userActions } from "./user-actions";
import { ROLES, UserForm } from "./user-form";

function SignInWays({ user: { enabled, hasPassword, hasSso, hasSecondFactor } }: { user: UserView }): ReactNode {
  if (!enabled) return <Badge tone="bad">Disabled</Badge>;
  const ways = [hasPassword && (hasSecondFactor ? "Password and code" : "Password"), hasSso && "Single sign-on"].filter(
    (way) => way !== false,
  );
  return ways.length > 0 ? <Words words={ways} /> : <Badge tone="warn">Invited</Badge>;
}

export function UsersTab(): ReactNode {
  const [users, routes, viewer, [get, set]] = [useUsers(), useRoutes().data ?? [], useViewer(), useUrlState()];
  const groups = useGroups().data?.map(({ name }) => name) ?? [];
  const isShown = (user: UserView): boolean =>
    matchesSearch(get("search"), user.email, user.role, ...user.routes, ...user.groups) &&
    (!get("group") || user.groups.includes(get("group")));
  const explained = users.data?.find(({ id }) => id === get("open"));
  const bulk = {
    noun: "user",
    nameOf: ({ email }: UserView) => email,
    actions: userActions(
      viewer.id,
      routes.map(({ slug }) => slug),
      groups,
    ),
  };
  const [editing, setEditing] = useEditing(users.data, ({ id }) => id);
  const [invited, setInvited] = useShownOnce<InvitedUser>("invitation");
  const saved = (user: UserView | InvitedUser): void => {
    closePanel();
    if ("invitationUrl" in user) setInvited(user);
  };
  const columns: Array<Column<UserView>> = [
    {
      title: "Email",
      sortBy: ({ email }) => email,
      cell: (user) => (
        <RowName onClick={() => (viewer.isAdmin ? setEditing(user) : set({ open: user.id }))}>{user.email}</RowName>
      ),
    },
    {
      title: "Role",
      sortBy: ({ role }) => role,
      className: "w-22 max-sm:hidden",
      cell: ({ role }) => <Badge tone={role === "admin" ? "accent" : "neutral"}>{ROLES[role].title}</Badge>,
    },
    ...(groups.length > 0 ? [wordsColumn<UserView>("Groups", "max-lg:hidden", (user) => user.groups)] : []),
    wordsColumn(
      groups.length > 0 ? "Own routes" : "Routes",
      groups.length > 0 ? "max-xl:hidden" : "max-lg:hidden",
      ({ role, routes }) => ({ admin: ["All"], member: routes, viewer: [] })[role],
    ),
    {
      title: "Signs in with",
      className: "w-44 max-sm:hidden",
      sortBy: ({ enabled, hasPassword, hasSso }) => `${enabled} ${hasPassword} ${hasSso}`,
      cell: (user) => <SignInWays user={user} />,
    },
    {
      title: "Usage",
      untitled: true,
      className: "w-32 text-right max-sm:w-18",
      cell: ({ id, email, role }) => (
        <span className="inline-flex gap-3">
          {role === "member" && (
            <button type="button" aria-label={`Access of ${email}`} onClick={() => set({ open: id })} className="link">
              Access
            </button>
          )}
          <Link prefetch={false} href={withQuery("/usage", { user: email, by: "tool" })} className="link max-sm:hidden">
            Usage
          </Link>
        </span>
      ),
    },
    {
      title: "Actions",
      untitled: true,
      className: "w-22 text-right",
      cell: ({ id, email }) => (
        <>
          <ConfirmButton
            variant="quiet"
            small
            icon={Link2}
            label={`New link for ${email}`}
            question={`Make a new link for ${email}?`}
            consequence="Whoever opens it sets this account's password, which also removes its second factor. An earlier link stops working."
            verb="Make link"
            act={() => api<InvitedUser>("POST", `/users/${id}/invitation`).then(setInvited)}
          />
          <ConfirmButton
            variant="quiet"
            small
            icon={Trash2}
            label={`Remove ${email}`}
            question={`Remove ${email}?`}
            consequence={
              <>
                They own <KeyCount owner={email} />. Their keys, grants and connected accounts are deleted; their calls
                stay in the log.
              </>
            }
            verb="Remove"
            act={() => api("DELETE", `/users/${id}`)}
          />
        </>
      ),
    },
  ];
  return (
    <>
      <Toolbar>
        <SearchInput label="Filter users" value={get("search")} onChange={(search) => set({ search })} />
        {groups.length > 0 && (
          <FilterSelect
            label="Group"
            all="All groups"
            options={groups}
            value={get("group")}
            onChange={(group) => set({ group })}
          />
        )}
        <p className="ml-auto text-muted tabular-nums">{users.data && plural(users.data.length, "user")}</p>
      </Toolbar>
      <Card>
        <Loaded query={users}>
          {(all) => (
            <Table label="Users" rows={all.filter(isShown)} columns={columns} keyOf={({ id }) => id} bulk={bulk} />
          )}
        </Loaded>
      </Card>
      {explained && <AccessSheet user={explained} onClose={closePanel} />}
      {editing && viewer.isAdmin && (
        <Dialog title={editing === "new" ? "Invite a user" : editing.email} onClose={closePanel}>
          <UserForm saved={editing === "new" ? undefined : editing} onSaved={saved} />
        </Dialog>
      )}
      {invited && (
        <ShownOnce
          title={`Send this link to ${invited.email}`}
          description="It works once, for seven days, and is not shown again."
          values={{ link: invited.invitationUrl }}
          onClose={() => setInvited(undefined)}
        />
      )}
    </>
  );
}

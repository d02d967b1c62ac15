"use client";

import { Plus, UserPlus } from "lucide-react";
import type { ReactNode } from "react";
import { useGroups, useUsers } from "@/components/data/queries";
import { useUrlState } from "@/components/data/use-url-state";
import { useViewer } from "@/components/data/viewer";
import { Button } from "@/components/ui/button";
import { Tabs } from "@/components/ui/choice-bar";
import { Page } from "@/components/ui/page";
import { GroupsTab } from "./groups-tab";
import { UsersTab } from "./users-tab";

const TABS = { users: "People", groups: "Groups" };

export default function UsersPage(): ReactNode {
  const [[get, set], { isAdmin }, users, groups] = [useUrlState(), useViewer(), useUsers().data, useGroups().data];
  const isGroups = get("tab") === "groups";
  const isAlone = !isGroups && (users?.length ?? 0) <= 1 && !groups?.length;
  const add = isAdmin && (
    <Button variant="primary" icon={isGroups ? Plus : UserPlus} onClick={() => set({ add: "1" })}>
      {isGroups ? "New group" : "Invite"}
    </Button>
  );
  return (
    <Page title="Users" description="Admins run the fleet. Members use the routes that they are given." actions={add}>
      <Tabs
        label="Users"
        options={TABS}
        isHidden={isAlone}
        value={isGroups ? "groups" : "users"}
        onChange={(tab) => set({ tab, sort: null, selected: null, search: null, group: null })}
      >
        {isGroups ? <GroupsTab /> : <UsersTab />}
      </Tabs>
    </Page>
  );
}

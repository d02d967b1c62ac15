"use client";

import { redirect, useSearchParams } from "next/navigation";
import type { ReactNode } from "react";
import { useUrlState } from "@/components/data/use-url-state";
import { useViewer } from "@/components/data/viewer";
import { Tabs } from "@/components/ui/choice-bar";
import { Page } from "@/components/ui/page";
import { AccountTab } from "./account-tab";
import { GeneralTab } from "./general-tab";
import { IssuersTab } from "./issuers-tab";
import { ModelsTab } from "./models-tab";
import { NotificationsTab } from "./notifications-tab";
import { SsoTab } from "./sso-tab";

const TABS = {
  general: "General",
  notifications: "Notifications",
  sso: "Single sign-on",
  issuers: "Trusted issuers",
  models: "Models",
  account: "Your account",
};
const CONTENT = {
  general: GeneralTab,
  notifications: NotificationsTab,
  sso: SsoTab,
  issuers: IssuersTab,
  models: ModelsTab,
  account: AccountTab,
};

/** Where links to the tabs of earlier releases lead. */
const MOVED = new Map([
  ["users", "/users?"],
  ["audit", "/audit?"],
  ["approvals", "/settings?tab=notifications&"],
]);

export default function SettingsPage(): ReactNode {
  const [get, set] = useUrlState();
  const rest = new URLSearchParams([...useSearchParams()].filter(([name]) => name !== "tab"));
  if (MOVED.has(get("tab"))) redirect(MOVED.get(get("tab"))! + rest.toString());
  const tab = (Object.hasOwn(TABS, get("tab")) ? get("tab") : "general") as keyof typeof TABS;
  const Content = CONTENT[tab];
  return (
    <Page title="Settings">
      {useViewer().isAdmin ? (
        <Tabs
          label="Settings"
          options={TABS}
          value={tab}
          onChange={(next) => set({ tab: next, sort: null, selected: null })}
        >
          <Content />
        </Tabs>
      ) : (
        <AccountTab />
      )}
    </Page>
  );
}

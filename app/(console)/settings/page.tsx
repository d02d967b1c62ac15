"use client";

import type { ReactNode } from "react";
import { useUrlState } from "@/components/data/use-url-state";
import { useViewer } from "@/components/data/viewer";
import { Tabs } from "@/components/ui/choice-bar";
import { Page } from "@/components/ui/page";
import { AccountTab } from "./account-tab";
import { ApprovalsTab } from "./approvals-tab";
import { AuditTab } from "./audit-tab";
import { GeneralTab } from "./general-tab";
import { IssuersTab } from "./issuers-tab";
import { ModelsTab } from "./models-tab";
import { SsoTab } from "./sso-tab";
import { UsersTab } from "./users-tab";

const TABS = {
  general: "General",
  users: "Users",
  sso: "Single sign-on",
  issuers: "Trusted issuers",
  models: "Models",
  approvals: "Approvals",
  audit: "Audit",
  account: "Your account",
};
const CONTENT = {
  general: GeneralTab,
  users: UsersTab,
  sso: SsoTab,
  issuers: IssuersTab,
  models: ModelsTab,
  approvals: ApprovalsTab,
  audit: AuditTab,
  account: AccountTab,
};

export default function SettingsPage(): ReactNode {
  const [get, set] = useUrlState();
  const tab = (Object.hasOwn(TABS, get("tab")) ? get("tab") : "general") as keyof typeof TABS;
  const Content = CONTENT[tab];
  return (
    <Page title="Settings">
      {useViewer().isAdmin ? (
        <Tabs label="Settings" options={TABS} value={tab} onChange={(next) => set({ tab: next })}>
          <Content />
        </Tabs>
      ) : (
        <AccountTab />
      )}
    </Page>
  );
}

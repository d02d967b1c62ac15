import Link from "next/link";
import type { ReactNode } from "react";
import { useApi } from "@/components/data/queries";
import { formatList, plural } from "@/components/format";
import { Status } from "@/components/ui/badge";
import { Dialog } from "@/components/ui/dialog";
import { Loaded } from "@/components/ui/loaded";
import { Notice } from "@/components/ui/notice";
import { Card, Facts } from "@/components/ui/page";
import type { AccessView } from "@/lib/contracts/access";
import { BASE_SCOPE } from "@/lib/contracts/scopes";
import type { UserView } from "@/lib/contracts/user";
import { ROLES } from "./user-form";

const SOURCES = { admin: "added by an admin", scim: "by SCIM", provider: "by the provider's claim" };
const GRANTS: Record<string, string | undefined> = {
  "role:admin": "the role admin",
  user: "a grant of their own",
  public: "being public",
};

function credentialOf(holder: string | null): string {
  return holder === null
    ? "not connected yet"
    : holder === "me"
      ? "their own"
      : `shared by ${holder.replace("group:", "")}`;
}

function RouteAccess({
  route: { slug, grants, tools, beyondCap, credentials },
}: {
  route: AccessView["routes"][number];
}): ReactNode {
  const open = (
    <Link prefetch={false} href={`/routes/${slug}`} className="link">
      May call {plural(tools, "tool")}
    </Link>
  );
  return (
    <Card title={slug} actions={open} padded>
      <Facts
        facts={{
          Through: grants.map((grant) => GRANTS[grant] ?? grant.replace("group:", "the group ")).join(", and "),
          "May not call": formatList(
            beyondCap.map(({ name, scopes }) => `${name} (needs ${scopes.join(" and ")})`),
            20,
          ),
          Accounts:
            credentials.length > 0 &&
            credentials.map(({ server, holder }) => (
              <div key={server}>
                <Status tone={holder ? "good" : "warn"}>
                  <span className="truncate">
                    {server}: {credentialOf(holder)}
                  </span>
                </Status>
              </div>
            )),
        }}
      />
    </Card>
  );
}

/** What a person may call, and why. */
export function AccessSheet({ user, onClose }: { user: UserView; onClose: () => void }): ReactNode {
  const query = useApi<AccessView>(`/users/${user.id}/access`, ["users", "routes", "catalogs", "accounts"]);
  return (
    <Dialog shape="sheet" title={user.email} onClose={onClose}>
      <Loaded query={query}>
        {({ groups, providerGroups, scopes, cappedBy, routes }) => (
          <>
            {!user.enabled && <Notice tone="bad">They are disabled, so no grant counts.</Notice>}
            <Facts
              facts={{
                Role: ROLES[user.role].title,
                Groups:
                  groups.length === 0
                    ? "None"
                    : groups.map(({ name, source }) => (
                        <div key={name}>
                          {name} <span className="text-muted">{SOURCES[source]}</span>
                        </div>
                      )),
                "The provider's claim": formatList(providerGroups, 50),
                Scopes: scopes
                  ? `${scopes.filter((one) => one !== BASE_SCOPE).join(", ") || "None"}, as capped by ${formatList(cappedBy)}`
                  : "Any",
              }}
            />
            {routes.length === 0 && <Notice>They may use no route.</Notice>}
            {routes.map((route) => (
              <RouteAccess key={route.slug} route={route} />
            ))}
          </>
        )}
      </Loaded>
    </Dialog>
  );
}

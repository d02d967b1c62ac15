import { Plus, Trash2 } from "lucide-react";
import type { ReactNode } from "react";
import { ConfirmButton } from "@/components/confirm-button";
import { api } from "@/components/data/api";
import { useAbout, useItems } from "@/components/data/queries";
import { closePanel, useUrlState } from "@/components/data/use-url-state";
import { Form, FormEnd } from "@/components/forms/form";
import { useApiForm } from "@/components/forms/use-api-form";
import { ShownOnce, useShownOnce } from "@/components/shown-once";
import { textColumn, timeColumn, TimeOrNever } from "@/components/table/row-cells";
import { Table, type Column } from "@/components/table/table";
import { Badge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { Dialog } from "@/components/ui/dialog";
import { Field, Input, Select } from "@/components/ui/field";
import { Card } from "@/components/ui/page";
import { useNow } from "@/components/ui/time-ago";
import type { ApiTokenView, IssuedApiToken, TokenRole } from "@/lib/contracts/api-token";
import { DAY_MS } from "@/lib/contracts/durations";

const ROLES: Record<TokenRole, { title: string; hint: string }> = {
  viewer: {
    title: "Viewer",
    hint: "Reads the fleet, usage, metrics and the audit trail. It works while you are an admin.",
  },
  admin: {
    title: "Admin",
    hint: "Can do everything, including run programs on this machine. It works while you are an admin.",
  },
  scim: { title: "SCIM", hint: "Lets your identity provider create, change and disable users and groups." },
};

function TokenForm({ role, onIssued }: { role: TokenRole; onIssued: (token: IssuedApiToken) => void }): ReactNode {
  const form = useApiForm(`api token ${role}`, { name: "", role, expiresAt: "90" }, async (values) => {
    const expiresAt = values.expiresAt ? new Date(Date.now() + Number(values.expiresAt) * DAY_MS).toISOString() : null;
    onIssued(await api("POST", "/api-tokens", { ...values, expiresAt }));
  });
  return (
    <Form form={form}>
      <Field label="Name" error={form.errorOf("name")} hint="Shown in the audit trail.">
        <Input autoFocus {...form.register("name")} />
      </Field>
      <Field label="Role" hint={ROLES[form.watch("role")].hint}>
        <Select {...form.register("role")}>
          {Object.entries(ROLES).map(([value, { title }]) => (
            <option key={value} value={value}>
              {title}
            </option>
          ))}
        </Select>
      </Field>
      <Field label="Expires" error={form.errorOf("expiresAt")}>
        <Select {...form.register("expiresAt")}>
          {[7, 30, 90, 365].map((days) => (
            <option key={days} value={days}>
              In {days} days
            </option>
          ))}
          <option value="">Never</option>
        </Select>
      </Field>
      <FormEnd form={form} verb="Create token" />
    </Form>
  );
}

function Expiry({ time }: { time: string | null }): ReactNode {
  const now = useNow();
  return time && Date.parse(time) <= now ? <Badge tone="bad">Expired</Badge> : <TimeOrNever time={time} />;
}

const COLUMNS: Array<Column<ApiTokenView>> = [
  textColumn("Name", "font-medium", ({ name }) => name),
  {
    title: "Role",
    className: "w-20",
    sortBy: ({ role }) => role,
    cell: ({ role }) => <Badge tone={role === "admin" ? "accent" : "neutral"}>{ROLES[role].title}</Badge>,
  },
  textColumn("Owner", "max-lg:hidden", ({ owner }) => owner),
  timeColumn("Last used", "w-26 max-sm:hidden", ({ lastUsedAt }) => lastUsedAt),
  {
    title: "Expires",
    className: "w-28 max-sm:hidden",
    sortBy: ({ expiresAt }) => expiresAt,
    cell: ({ expiresAt }) => <Expiry time={expiresAt} />,
  },
  {
    title: "Actions",
    untitled: true,
    className: "w-14 text-right",
    cell: ({ id, name }) => (
      <ConfirmButton
        variant="quiet"
        small
        icon={Trash2}
        label={`Revoke ${name}`}
        question={`Revoke ${name}?`}
        consequence="Whatever uses it is refused from now on."
        verb="Revoke"
        act={() => api("DELETE", `/api-tokens/${id}`)}
      />
    ),
  },
];

/** It shows nothing until there is a token. `?add=<role>` opens its form. */
export function ApiTokens(): ReactNode {
  const [[get, set], about] = [useUrlState(), useAbout().data];
  const tokens = useItems<ApiTokenView>("/api-tokens", ["api-tokens"]).data ?? [];
  const [issued, setIssued] = useShownOnce<IssuedApiToken>("api token");
  const add = (
    <Button small icon={Plus} onClick={() => set({ add: "viewer" })}>
      New token
    </Button>
  );
  return (
    <>
      {tokens.length > 0 && (
        <Card title="API tokens" actions={add}>
          <Table label="API tokens" rows={tokens} columns={COLUMNS} keyOf={({ id }) => id} />
        </Card>
      )}
      {Object.hasOwn(ROLES, get("add")) && (
        <Dialog title="New API token" onClose={closePanel}>
          <TokenForm role={get("add") as TokenRole} onIssued={(token) => (closePanel(), setIssued(token))} />
        </Dialog>
      )}
      {issued && (
        <ShownOnce
          title={issued.name}
          description="Copy the token now. Only its hash is stored, so it cannot be shown again."
          values={{
            URL: `${about?.url}/${issued.role === "scim" ? "scim/v2" : "api/v1"}`,
            "Bearer token": issued.token,
          }}
          onClose={() => setIssued(undefined)}
        />
      )}
    </>
  );
}

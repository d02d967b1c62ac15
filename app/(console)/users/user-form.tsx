import type { ReactNode } from "react";
import { api } from "@/components/data/api";
import { useGroups } from "@/components/data/queries";
import { Form, FormEnd } from "@/components/forms/form";
import { useApiForm } from "@/components/forms/use-api-form";
import { RouteChoice } from "@/components/routes/route-choice";
import { CheckList } from "@/components/ui/check-list";
import { Checkbox, Field, FieldGroup, Input, Select } from "@/components/ui/field";
import type { InvitedUser, Role, UserView } from "@/lib/contracts/user";

export const ROLES: Record<Role, { title: string; hint: string }> = {
  member: { title: "Member", hint: "A member uses their routes, makes their own keys, and sees their own calls." },
  viewer: {
    title: "Viewer",
    hint: "A viewer sees the fleet, usage and the audit trail, but no arguments or results, and changes nothing.",
  },
  admin: { title: "Admin", hint: "An admin can do everything, including run programs on this machine." },
};

export function UserForm({
  saved,
  onSaved,
}: {
  saved?: UserView;
  onSaved: (user: UserView | InvitedUser) => void;
}): ReactNode {
  const defaults = {
    email: saved?.email ?? "",
    role: saved?.role ?? "member",
    routes: saved?.routes ?? [],
    groups: saved?.groups ?? [],
    enabled: saved?.enabled ?? true,
  };
  const form = useApiForm(`user ${saved?.id ?? ""}`, defaults, async ({ email, enabled, ...values }) =>
    onSaved(
      await (saved
        ? api<UserView>("PATCH", `/users/${saved.id}`, { ...values, enabled })
        : api<InvitedUser>("POST", "/users", { ...values, email })),
    ),
  );
  const [role, routes, chosen] = form.watch(["role", "routes", "groups"]);
  const groups = useGroups().data ?? [];
  return (
    <Form form={form}>
      {!saved && (
        <Field label="Email" error={form.errorOf("email")}>
          <Input type="email" autoFocus {...form.register("email")} />
        </Field>
      )}
      <Field label="Role" hint={ROLES[role].hint} error={form.errorOf("role")}>
        <Select {...form.register("role")}>
          {Object.entries(ROLES).map(([value, { title }]) => (
            <option key={value} value={value}>
              {title}
            </option>
          ))}
        </Select>
      </Field>
      {groups.length > 0 && (
        <FieldGroup label="Groups" error={form.errorOf("groups")}>
          <CheckList
            options={groups.map(({ name }) => ({ value: name, label: name }))}
            chosen={chosen}
            onChange={(next) => form.setValue("groups", next)}
          />
        </FieldGroup>
      )}
      {role === "member" && (
        <RouteChoice
          hint={chosen.length > 0 && "Besides those of their groups."}
          error={form.errorOf("routes")}
          chosen={routes}
          onChange={(next) => form.setValue("routes", next)}
        />
      )}
      {saved && (
        <Checkbox
          label="Enabled"
          hint="If off, they are signed out, and their keys and tokens stop working."
          {...form.register("enabled")}
        />
      )}
      <FormEnd form={form} verb={saved ? "Save" : "Invite"} />
    </Form>
  );
}

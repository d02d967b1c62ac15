import type { ReactNode } from "react";
import { api } from "@/components/data/api";
import { Form, FormEnd } from "@/components/forms/form";
import { useApiForm } from "@/components/forms/use-api-form";
import { RouteChoice } from "@/components/routes/route-choice";
import { Checkbox, Field, Input, Select } from "@/components/ui/field";
import type { InvitedUser, UserView } from "@/lib/contracts/user";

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
    enabled: saved?.enabled ?? true,
  };
  const form = useApiForm(`user ${saved?.id ?? ""}`, defaults, async ({ email, enabled, ...values }) =>
    onSaved(
      await (saved
        ? api<UserView>("PATCH", `/users/${saved.id}`, { ...values, enabled })
        : api<InvitedUser>("POST", "/users", { ...values, email })),
    ),
  );
  const [role, routes] = form.watch(["role", "routes"]);
  return (
    <Form form={form}>
      {!saved && (
        <Field label="Email" error={form.errorOf("email")}>
          <Input type="email" autoFocus {...form.register("email")} />
        </Field>
      )}
      <Field
        label="Role"
        hint={
          role === "admin"
            ? "An admin can do everything, including run programs on this machine."
            : "A member uses their routes, makes their own keys, and sees their own calls."
        }
      >
        <Select {...form.register("role")}>
          <option value="member">Member</option>
          <option value="admin">Admin</option>
        </Select>
      </Field>
      {role === "member" && (
        <RouteChoice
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

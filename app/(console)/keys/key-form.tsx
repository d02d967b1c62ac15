import type { ReactNode } from "react";
import { api } from "@/components/data/api";
import { useRoutes, useUsers } from "@/components/data/queries";
import { useApiForm } from "@/components/forms/use-api-form";
import { useViewer } from "@/components/data/viewer";
import { Form, FormEnd } from "@/components/forms/form";
import { RouteChoice } from "@/components/routes/route-choice";
import { CheckList } from "@/components/ui/check-list";
import { Field, FieldGroup, Input, Select } from "@/components/ui/field";
import { useNow } from "@/components/ui/time-ago";
import { DAY_MS } from "@/lib/contracts/durations";
import type { IssuedKey, KeyView } from "@/lib/contracts/key";

const LIFETIMES = [1, 7, 30, 90, 365];

function expiryOf(choice: string): string | null | undefined {
  return choice === "keep"
    ? undefined
    : choice === "never"
      ? null
      : new Date(Date.now() + Number(choice) * DAY_MS).toISOString();
}

export function KeyForm({
  saved,
  onSaved,
}: {
  saved?: KeyView;
  onSaved: (key: KeyView | IssuedKey) => void;
}): ReactNode {
  const [routes, users, viewer] = [useRoutes().data ?? [], useUsers().data ?? [], useViewer()];
  const defaults = {
    name: saved?.name ?? "",
    routes: saved?.routes ?? [],
    scopes: saved?.scopes ?? [],
    owner: saved ? (saved.owner ?? "") : viewer.email,
    expiresAt: saved?.expiresAt ? "keep" : "never",
  };
  const form = useApiForm(`key ${saved?.id ?? ""}`, defaults, async (values) => {
    const body = { ...values, owner: values.owner || null, expiresAt: expiryOf(values.expiresAt) };
    onSaved(await (saved ? api<KeyView>("PATCH", `/keys/${saved.id}`, body) : api<IssuedKey>("POST", "/keys", body)));
  });
  const [chosen, scopes, owner] = form.watch(["routes", "scopes", "owner"]);
  const rules = routes.filter(({ slug }) => chosen.includes(slug)).flatMap(({ tools }) => Object.values(tools));
  const limits = saved?.limitedByAdmin && !viewer.isAdmin ? saved : undefined;
  const known =
    limits?.scopes ??
    [...new Set([...rules.flatMap((rule) => rule.scopes ?? []), ...defaults.scopes, ...scopes])].sort();
  const now = useNow();
  const longestMs = limits?.expiresAt ? Date.parse(limits.expiresAt) - now : Infinity;
  return (
    <Form form={form}>
      {limits && (
        <p className="text-sm text-muted">
          You can take routes and scopes from this key, or let it expire sooner. Only an admin can undo that, or widen
          it.
        </p>
      )}
      <Field
        label="Name"
        error={form.errorOf("name")}
        hint="Shown in the call log. Each key gets its own connections to servers."
      >
        <Input autoFocus placeholder="Cursor on my laptop" {...form.register("name")} />
      </Field>
      <RouteChoice
        error={form.errorOf("routes")}
        hint={chosen.length === 0 && "With none chosen, the key opens nothing."}
        only={limits?.routes}
        chosen={chosen}
        onChange={(next) => form.setValue("routes", next)}
      />
      {known.length > 0 && (
        <FieldGroup
          label="Scopes"
          error={form.errorOf("scopes")}
          hint="Some tools of these routes are offered only with a scope."
        >
          <CheckList
            options={known.map((scope) => ({ value: scope, label: scope }))}
            chosen={scopes}
            onChange={(next) => form.setValue("scopes", next)}
          />
        </FieldGroup>
      )}
      {users.length > 0 && (
        <Field
          label="Owner"
          error={form.errorOf("owner")}
          hint="Whoever holds the key calls with its owner's accounts and personal values. It goes when they do."
        >
          <Select value={owner} onChange={({ target }) => form.setValue("owner", target.value)}>
            <option value="">Nobody</option>
            {users.map(({ email }) => (
              <option key={email}>{email}</option>
            ))}
          </Select>
        </Field>
      )}
      <Field label="Expires" error={form.errorOf("expiresAt")}>
        <Select {...form.register("expiresAt")}>
          {saved?.expiresAt && <option value="keep">As before: {new Date(saved.expiresAt).toLocaleString()}</option>}
          {longestMs === Infinity && <option value="never">Never</option>}
          {LIFETIMES.filter((days) => days * DAY_MS < longestMs).map((days) => (
            <option key={days} value={days}>
              {days === 1 ? "In a day" : `In ${days} days`}
            </option>
          ))}
        </Select>
      </Field>
      <FormEnd form={form} verb={saved ? "Save" : "Create key"} />
    </Form>
  );
}

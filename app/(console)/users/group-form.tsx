import Link from "next/link";
import type { ReactNode } from "react";
import { api } from "@/components/data/api";
import { useRoutes, useSettings } from "@/components/data/queries";
import { splitWords } from "@/components/format";
import { Form, FormEnd } from "@/components/forms/form";
import { useApiForm } from "@/components/forms/use-api-form";
import { RouteChoice } from "@/components/routes/route-choice";
import { Checkbox, Field, Input, Textarea } from "@/components/ui/field";
import type { GroupView } from "@/lib/contracts/group";

export function groupPath(name: string): string {
  return `/groups/${encodeURIComponent(name)}`;
}

export function GroupForm({ saved, onSaved }: { saved?: GroupView; onSaved: () => void }): ReactNode {
  const defaults = {
    name: saved?.name ?? "",
    routes: saved?.routes ?? [],
    isCapped: Boolean(saved?.scopes),
    scopes: saved?.scopes?.join(" ") ?? "",
    providerGroups: saved?.providerGroups.join("\n") ?? "",
  };
  const form = useApiForm(
    `group ${saved?.name ?? ""} ${saved?.createdAt ?? ""}`,
    defaults,
    async ({ name, routes, ...values }) => {
      const scopes = values.isCapped ? splitWords(values.scopes) : null;
      const providerGroups = values.providerGroups.split("\n").filter((line) => line.trim());
      await api(saved ? "PATCH" : "POST", saved ? groupPath(saved.name) : "/groups", {
        name,
        routes,
        scopes,
        providerGroups,
      });
      onSaved();
    },
  );
  const [routes, isCapped] = form.watch(["routes", "isCapped"]);
  const rules = useRoutes().data?.flatMap(({ tools }) => Object.values(tools)) ?? [];
  const known = [...new Set(rules.flatMap(({ scopes }) => scopes ?? []))].sort();
  const sso = useSettings().data?.sso;
  const claimHint = sso?.groupsClaim ? (
    `One on each line. Whoever signs on with one of them in the claim "${sso.groupsClaim}" is a member.`
  ) : (
    <>
      These count once you{" "}
      <Link href="/settings?tab=sso" className="link underline">
        name the claim with the groups
      </Link>
      .
    </>
  );
  return (
    <Form form={form}>
      <Field label="Name" error={form.errorOf("name")}>
        <Input autoFocus={!saved} {...form.register("name")} />
      </Field>
      <RouteChoice error={form.errorOf("routes")} chosen={routes} onChange={(next) => form.setValue("routes", next)} />
      <Checkbox
        label="Cap its members' scopes"
        hint="Their keys, tokens and playground calls then hold no others."
        {...form.register("isCapped")}
      />
      {isCapped && (
        <Field
          label="Scopes that they may hold"
          error={form.errorOf("scopes")}
          hint={known.length > 0 && `In use: ${known.join(", ")}`}
        >
          <Input mono placeholder="None" {...form.register("scopes")} />
        </Field>
      )}
      {(sso ?? defaults.providerGroups) && (
        <Field label="The provider's groups" error={form.errorOf("providerGroups")} hint={claimHint}>
          <Textarea mono placeholder="Optional" {...form.register("providerGroups")} />
        </Field>
      )}
      <FormEnd form={form} verb={saved ? "Save" : "Create group"} />
    </Form>
  );
}

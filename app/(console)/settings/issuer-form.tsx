import type { ReactNode } from "react";
import { api } from "@/components/data/api";
import { useApiForm } from "@/components/forms/use-api-form";
import { Form, FormEnd } from "@/components/forms/form";
import { splitWords } from "@/components/format";
import { RouteChoice } from "@/components/routes/route-choice";
import { ChoiceBar } from "@/components/ui/choice-bar";
import { Checkbox, Field, Input, Textarea } from "@/components/ui/field";
import { Notice } from "@/components/ui/notice";
import type { IssuerView } from "@/lib/contracts/issuer";
import { ISSUER_DEFAULTS } from "@/lib/contracts/issuer-defaults";

export const VERIFICATIONS = {
  discovery: "Its published keys",
  "public-key": "A fixed key",
  introspection: "Introspection",
};

const TEXTS = ["name", "issuer", "tokenIssuer", "publicKey", "introspectionUrl", "clientId", "audienceClaim"] as const;
const LISTS = ["audiences", "scopeClaims", "advertisedScopes"] as const;

type Texts = Record<(typeof TEXTS | typeof LISTS)[number] | "clientSecret", string>;
type Values = Texts & Omit<IssuerView, keyof Texts | "createdAt">;

function toValues(saved: IssuerView | undefined): Values {
  return {
    verification: "discovery",
    routes: [],
    ...ISSUER_DEFAULTS,
    ...saved,
    ...(Object.fromEntries([
      ...TEXTS.map((name) => [name, saved?.[name] ?? ""]),
      ...LISTS.map((name) => [name, saved?.[name].join(" ") ?? ""]),
      ["clientSecret", ""],
    ]) as Texts),
  };
}

export function IssuerForm({ saved, onSaved }: { saved?: IssuerView; onSaved: () => void }): ReactNode {
  const form = useApiForm(`issuer ${saved?.name ?? ""}`, toValues(saved), async (values) => {
    const body = {
      ...values,
      tokenIssuer: values.tokenIssuer.trim() || null,
      introspectionUrl: values.introspectionUrl || null,
      clientSecret: values.clientSecret || undefined,
      audiences: splitWords(values.audiences),
      audienceClaim: values.audienceClaim.trim() || ISSUER_DEFAULTS.audienceClaim,
      scopeClaims: splitWords(values.scopeClaims),
      advertisedScopes: splitWords(values.advertisedScopes),
    };
    await (saved ? api("PATCH", `/issuers/${saved.name}`, body) : api("POST", "/issuers", body));
    onSaved();
  });
  const { register, errorOf } = form;
  const [way, chosen, checksAudience] = form.watch(["verification", "routes", "validateAudience"]);
  return (
    <Form form={form}>
      <div className="grid gap-4 sm:grid-cols-[2fr_3fr]">
        <Field label="Name" error={errorOf("name")}>
          <Input autoFocus={!saved} {...register("name")} />
        </Field>
        <Field label="Issuer" hint="Exactly as its tokens have it in iss." error={errorOf("issuer")}>
          <Input mono placeholder="https://login.example.com" {...register("issuer")} />
        </Field>
      </div>
      <ChoiceBar
        label="How tokens are checked"
        options={VERIFICATIONS}
        value={way}
        onChange={(next) => form.setValue("verification", next)}
      />
      {way === "public-key" && (
        <Field label="Public key" hint="PEM or JWK." error={errorOf("publicKey")}>
          <Textarea mono {...register("publicKey")} />
        </Field>
      )}
      {way === "introspection" && (
        <div className="grid gap-4 sm:grid-cols-2">
          <Field label="Client id" error={errorOf("clientId")}>
            <Input mono {...register("clientId")} />
          </Field>
          <Field label="Client secret" error={errorOf("clientSecret")}>
            <Input
              type="password"
              autoComplete="new-password"
              placeholder={saved?.clientSecret ? "Saved; type to replace" : ""}
              {...register("clientSecret")}
            />
          </Field>
          <Field label="Introspection URL" error={errorOf("introspectionUrl")}>
            <Input mono placeholder="Discovered" {...register("introspectionUrl")} />
          </Field>
          <Field label="Seconds to keep an answer" error={errorOf("cacheSeconds")}>
            <Input type="number" {...register("cacheSeconds", { valueAsNumber: true })} />
          </Field>
        </div>
      )}
      <RouteChoice
        hint="Anyone with one of its tokens may use these."
        error={errorOf("routes")}
        chosen={chosen}
        onChange={(next) => form.setValue("routes", next)}
      />
      <Field
        label="Other audiences"
        hint="The route's URL is always accepted. For Cognito, give the ids of its app clients."
        error={errorOf("audiences")}
      >
        <Input mono placeholder="Optional, such as api://mcp-fleet" {...register("audiences")} />
      </Field>
      <div className="grid gap-4 sm:grid-cols-2">
        <Field label="Scopes that clients ask for" hint="Entra needs one." error={errorOf("advertisedScopes")}>
          <Input mono placeholder="Optional, such as api://mcp-fleet/use" {...register("advertisedScopes")} />
        </Field>
        <Field label="Claims that give scopes" hint="Beside scope and scp." error={errorOf("scopeClaims")}>
          <Input mono placeholder="Optional, such as roles" {...register("scopeClaims")} />
        </Field>
        <Checkbox label="Check the audience" {...register("validateAudience")} />
        <Checkbox label="Send clients there to sign in" {...register("preferred")} />
      </div>
      {!checksAudience && (
        <Notice tone="warn">A token that it gave for any other service will open these routes too.</Notice>
      )}
      <details open={["tokenIssuer", "audienceClaim"].some(errorOf) || undefined}>
        <summary className="w-fit font-medium text-muted">More about its tokens</summary>
        <div className="mt-4 grid gap-4 sm:grid-cols-2">
          <Field label="Other iss of access tokens" hint="As at AD FS and Azure AD B2C." error={errorOf("tokenIssuer")}>
            <Input mono placeholder="None" {...register("tokenIssuer")} />
          </Field>
          <Field label="Claim with the audience" error={errorOf("audienceClaim")}>
            <Input mono placeholder="aud" {...register("audienceClaim")} />
          </Field>
          <Checkbox
            label="Accept ID tokens"
            hint="They are meant for a client, and grant nothing."
            {...register("acceptIdTokens")}
          />
        </div>
      </details>
      <FormEnd form={form} verb={saved ? "Save" : "Trust issuer"} />
    </Form>
  );
}

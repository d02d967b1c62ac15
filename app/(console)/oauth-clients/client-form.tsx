import type { ReactNode } from "react";
import { api, ApiError } from "@/components/data/api";
import { useApiForm, type ApiForm } from "@/components/forms/use-api-form";
import { Form, FormEnd } from "@/components/forms/form";
import { RouteChoice } from "@/components/routes/route-choice";
import { CheckList } from "@/components/ui/check-list";
import { Field, FieldGroup, Input, Select, Textarea } from "@/components/ui/field";
import type { ClientView, IssuedClient } from "@/lib/contracts/oauth-client";
import { DEVICE_CODE, TOKEN_EXCHANGE } from "@/lib/contracts/grant-kinds";
import { splitScopes } from "@/lib/contracts/scopes";

const GRANTS = {
  authorization_code: "Sign-in in a browser",
  [DEVICE_CODE]: "Sign-in with a device code",
  refresh_token: "Refresh tokens",
  client_credentials: "Client credentials",
  [TOKEN_EXCHANGE]: "Token exchange",
};

/** A public client has none to show. */
const NEED_CREDENTIALS = ["client_credentials", TOKEN_EXCHANGE];

type Texts =
  | "client_name"
  | "redirect_uris"
  | "token_endpoint_auth_method"
  | "jwks"
  | "scope"
  | "extra_claims"
  | `${"access" | "refresh"}_token_lifetime`;
type Values = Record<Texts, string> & Record<"grant_types" | "routes", string[]>;

function toValues(saved: ClientView | undefined): Values {
  const json = (value: unknown): string => (value ? JSON.stringify(value, null, 2) : "");
  return {
    client_name: saved?.client_name ?? "",
    grant_types: saved?.grant_types ?? ["client_credentials"],
    redirect_uris: saved?.redirect_uris?.join("\n") ?? "",
    token_endpoint_auth_method: saved?.token_endpoint_auth_method ?? "client_secret_basic",
    jwks: saved?.jwks_uri ?? json(saved?.jwks),
    routes: saved?.routes ?? [],
    scope: saved?.scope ?? "",
    access_token_lifetime: String(saved?.access_token_lifetime ?? ""),
    refresh_token_lifetime: String(saved?.refresh_token_lifetime ?? ""),
    extra_claims: json(saved?.extra_claims),
  };
}

function readJson(field: string, text: string): unknown {
  try {
    return text.trim() ? JSON.parse(text) : null;
  } catch {
    throw new ApiError("This is not valid JSON.", 400, { [field]: "This is not valid JSON." });
  }
}

function toBody(values: Values): unknown {
  const seconds = (text: string): number | null => (text ? Number(text) : null);
  const isUrl = /^https?:/.test(values.jwks);
  return {
    ...values,
    redirect_uris: splitScopes(values.redirect_uris),
    jwks: isUrl ? null : readJson("jwks", values.jwks),
    jwks_uri: isUrl ? values.jwks.trim() : null,
    access_token_lifetime: seconds(values.access_token_lifetime),
    refresh_token_lifetime: seconds(values.refresh_token_lifetime),
    extra_claims: readJson("extra_claims", values.extra_claims),
  };
}

function Metadata({ form }: { form: ApiForm<Values> }): ReactNode {
  const { register, errorOf } = form;
  const [grants, method] = form.watch(["grant_types", "token_endpoint_auth_method"]);
  const dropOwnGrants = ({ target }: { target: { value: string } }): void => {
    if (target.value !== "none") return;
    const left = grants.filter((grant) => !NEED_CREDENTIALS.includes(grant));
    form.setValue("grant_types", left.length > 0 ? left : ["authorization_code", "refresh_token"]);
  };
  return (
    <>
      <div className="grid gap-4 sm:grid-cols-2">
        <Field label="Name" error={errorOf("client_name")}>
          <Input autoFocus placeholder="Nightly report" {...register("client_name")} />
        </Field>
        <Field label="Authentication method" error={errorOf("token_endpoint_auth_method")}>
          <Select {...register("token_endpoint_auth_method", { onChange: dropOwnGrants })}>
            <option value="client_secret_basic">A secret, in the header</option>
            <option value="client_secret_post">A secret, in the body</option>
            <option value="client_secret_jwt">A JWT signed with a secret</option>
            <option value="private_key_jwt">A JWT signed with its own key</option>
            <option value="none">None: a public client</option>
          </Select>
        </Field>
      </div>
      {method === "private_key_jwt" && (
        <Field label="Public keys" hint="A JWK Set, or its URL." error={errorOf("jwks") ?? errorOf("jwks_uri")}>
          <Textarea mono {...register("jwks")} />
        </Field>
      )}
      <FieldGroup label="Grants" error={errorOf("grant_types")}>
        <CheckList
          options={Object.entries(GRANTS).map(([value, label]) => ({
            value,
            label,
            isDisabled: method === "none" && NEED_CREDENTIALS.includes(value) && !grants.includes(value),
          }))}
          chosen={grants}
          onChange={(next) => form.setValue("grant_types", next)}
        />
      </FieldGroup>
      {(grants.includes("authorization_code") || errorOf("redirect_uris")) && (
        <Field
          label="Redirect URIs"
          hint="One on each line. The port of a loopback address may vary."
          error={errorOf("redirect_uris")}
        >
          <Textarea mono placeholder="http://127.0.0.1/callback" {...register("redirect_uris")} />
        </Field>
      )}
    </>
  );
}

export function ClientForm({
  saved,
  onSaved,
}: {
  saved?: ClientView;
  onSaved: (client: IssuedClient) => void;
}): ReactNode {
  const path = saved ? `/oauth-clients/${encodeURIComponent(saved.client_id)}` : "/oauth-clients";
  const form = useApiForm(`oauth client ${saved?.client_id ?? ""}`, toValues(saved), async (values) =>
    onSaved(await api(saved ? "PATCH" : "POST", path, toBody(values))),
  );
  const { register, errorOf } = form;
  const [grants, routes] = form.watch(["grant_types", "routes"]);
  return (
    <Form form={form}>
      {saved?.source !== "document" && <Metadata form={form} />}
      {(grants.includes("client_credentials") || grants.includes(TOKEN_EXCHANGE)) && (
        <RouteChoice
          label="Own routes"
          hint="What it may use without a user."
          error={errorOf("routes")}
          chosen={routes}
          onChange={(next) => form.setValue("routes", next)}
        />
      )}
      <div className="grid gap-4 sm:grid-cols-3">
        <Field label="Scopes" hint="The most that it can get." error={errorOf("scope")}>
          <Input mono placeholder="Optional" {...register("scope")} />
        </Field>
        <Field label="Access token seconds" error={errorOf("access_token_lifetime")}>
          <Input type="number" placeholder="3600" {...register("access_token_lifetime")} />
        </Field>
        <Field label="Refresh token seconds" error={errorOf("refresh_token_lifetime")}>
          <Input type="number" placeholder="2592000" {...register("refresh_token_lifetime")} />
        </Field>
      </div>
      <Field label="Extra claims" error={errorOf("extra_claims")}>
        <Textarea mono placeholder='Optional, such as {"team": "data"}' {...register("extra_claims")} />
      </Field>
      <FormEnd form={form} verb={saved ? "Save" : "Register"} />
    </Form>
  );
}

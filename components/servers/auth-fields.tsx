import type { ReactNode } from "react";
import { CLIENT_AUTH_METHODS } from "@/lib/contracts/grant-kinds";
import { useAbout } from "../data/queries";
import type { ApiForm } from "../forms/use-api-form";
import { Checkbox, Field, Input, Select, Textarea } from "../ui/field";
import { AuthPresetFields } from "./auth-preset-fields";
import { PRESETS } from "./auth-presets";
import type { AuthValues } from "./auth-form-state";
import { AUTH_WAYS } from "./auth-values";
import type { ServerValues } from "./server-values";

const RARE = [
  "issuer",
  "acceptedIssuer",
  "acceptedResource",
  "authorizationUrl",
  "tokenUrl",
  "clientMetadataUrl",
  "clientAuth",
  "privateKey",
  "keyId",
  "certificate",
  "assertion",
  "subject",
  "tokenParams",
  "clockSkewSeconds",
  "proxy",
];

export function AuthFields({ form }: { form: ApiForm<ServerValues> }): ReactNode {
  const baseUrl = useAbout().data?.url ?? "";
  const [grant] = form.watch("auth.way").split(" ");
  const signsIn = grant === "authorization_code" || grant === "hybrid";
  const asserts = grant === "jwt_bearer" || grant === "token_exchange";
  const preset = PRESETS[form.watch("auth.preset").name];
  const registers = grant === "authorization_code" && (!preset || preset.registersItself);
  const field = (
    name: keyof AuthValues,
    label: string,
    placeholder = "Optional",
    Control: typeof Input | typeof Textarea = Input,
    hint?: string,
  ): ReactNode => (
    <Field key={name} label={label} hint={hint} error={form.errorOf(`auth.${name}`)}>
      <Control
        mono
        placeholder={placeholder}
        {...(name === "clientSecret" && { type: "password", autoComplete: "new-password" })}
        {...form.register(`auth.${name}`)}
      />
    </Field>
  );
  // A new one is given as the server's own proxy.
  const proxy = form.formState.defaultValues?.auth?.proxy && field("proxy", "Proxy for the server and its provider");
  const hint = signsIn
    ? `Accounts are connected after saving. For a client that you register yourself, the redirect URI is ${baseUrl}/oauth/callback.`
    : (asserts || grant === "signed_header") &&
      `Unless you give a key, MCP Fleet signs as the issuer ${baseUrl}/oauth, whose keys are at ${baseUrl}/oauth/jwks.`;
  return (
    <>
      <Field label="Authentication" hint={hint} error={form.errorOf("isolation")}>
        <Select {...form.register("auth.way")}>
          {Object.entries(AUTH_WAYS).map(([value, title]) => (
            <option key={value} value={value}>
              {title}
            </option>
          ))}
        </Select>
      </Field>
      {grant === "signed_header" && (
        <div className="grid gap-4 sm:grid-cols-2">{[field("header", "Header", "X-Fleet-Identity"), proxy]}</div>
      )}
      {grant && grant !== "signed_header" && (
        <>
          <AuthPresetFields form={form} />
          <div className="grid gap-4 sm:grid-cols-3">
            {field("clientId", "Client id", registers ? "Registers itself" : "")}
            {field("clientSecret", "Client secret", "")}
            {field("scope", "Scopes", "As the server asks", Input, preset && `Such as ${preset.scopeExample}`)}
          </div>
          <details open={RARE.some((name) => form.errorOf(`auth.${name}`)) || undefined}>
            <summary className="w-fit font-medium text-muted">More about the provider</summary>
            <div className="mt-4 grid gap-4 sm:grid-cols-2">
              {field("issuer", "Issuer", "As the server names it")}
              {field("tokenUrl", "Token URL", "Discovered")}
              {signsIn && field("authorizationUrl", "Authorization URL", "Discovered")}
              {signsIn && field("clientMetadataUrl", "Client metadata document")}
              <Field label="Client authentication" error={form.errorOf("auth.clientAuth")}>
                <Select {...form.register("auth.clientAuth")}>
                  <option value="">Detect</option>
                  {CLIENT_AUTH_METHODS.map((method) => (
                    <option key={method}>{method}</option>
                  ))}
                </Select>
              </Field>
              {field("privateKey", "Private key", "Optional: PEM or JWK", Textarea)}
              {field("keyId", "Key id")}
              {field("certificate", "The key's certificate", "Optional: PEM, which Entra needs", Textarea)}
              {asserts && [field("assertion", "Ready-made assertion"), field("subject", "Subject", "The client id")]}
              {grant === "id_jag" && field("assertion", "ID token for listing", "An admin's single sign-on")}
              {field("tokenParams", "Extra parameters, one on each line", "audience=https://api.example.com", Textarea)}
              {signsIn && (
                <Field label="Ask for offline access">
                  <Select {...form.register("auth.offlineAccess")}>
                    <option value="">Where it is offered</option>
                    <option value="true">Always</option>
                    <option value="false">Never</option>
                  </Select>
                </Field>
              )}
              <Field label="Bind tokens to a key (DPoP)">
                <Select {...form.register("auth.dpop")}>
                  <option value="">Where the server insists</option>
                  <option value="true">Always</option>
                  <option value="false">Never</option>
                </Select>
              </Field>
              {field("clockSkewSeconds", "Renew early, by seconds", "30")}
              {proxy}
              {field("acceptedIssuer", "Other name accepted for the provider", "None")}
              {field("acceptedResource", "Other name accepted for the server", "None")}
              {signsIn && (
                <Checkbox
                  label="Assume that it supports PKCE"
                  hint="For a provider that does not say so. PKCE is sent either way."
                  {...form.register("auth.assumePkce")}
                />
              )}
            </div>
          </details>
        </>
      )}
    </>
  );
}

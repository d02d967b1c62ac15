"use client";

import { useEffect, useEffectEvent, useState, type ReactNode } from "react";
import type { ApiCredential } from "@/lib/contracts/openapi";
import type { ServerPatch } from "@/lib/contracts/server";
import type { ApiForm } from "../forms/use-api-form";
import { Field, FieldGroup, Input, Select } from "../ui/field";
import { isOAuth, isSavedIn, titleOf } from "./api-credential-values";
import type { ServerValues } from "./server-values";

interface Props {
  form: ApiForm<ServerValues>;
  saved: ServerPatch | undefined;
  ways: ApiCredential[][];
  /** The API's address as the description gives it. */
  baseUrl: string | null;
  /** The general fields for OAuth and headers. */
  children: ReactNode;
}

const OAUTH_FIELDS = ["issuer", "authorizationUrl", "tokenUrl", "scope"] as const;

function hostOf(url: string | null | undefined): string | undefined {
  return URL.canParse(url ?? "") ? new URL(url!).host : undefined;
}

/** Asks for the credentials that the description's `securitySchemes` name. */
export function ApiCredentials({ form, saved, ways, baseUrl, children }: Props): ReactNode {
  const { register, getValues, setValue } = form;
  const [url, authWay, tokenUrl, issuer] = form.watch(["url", "auth.way", "auth.tokenUrl", "auth.issuer"]);
  const [hasOwn] = useState(() => Boolean(getValues("auth.way")) || getValues("headers").length > 0);
  const [at, setAt] = useState(() => {
    const inUse = ways.findIndex((way) => way.every((one) => isSavedIn(saved, one)));
    // What an admin has set up is not replaced unasked.
    return inUse >= 0 || saved || getValues("auth.way") ? inUse : 0;
  });
  const way = ways[at] ?? [];

  const adopt = (next: ApiCredential[], before: ApiCredential[]): void => {
    const typed = next.filter((one) => !isOAuth(one));
    setValue("apiCredentials", { baseUrl, typed: typed.map((credential) => ({ credential, user: "", secret: "" })) });
    const oauth = next.find(isOAuth);
    if (oauth ? isSavedIn(saved, oauth) && before === next : !before.some(isOAuth)) return;
    setValue("auth.way", !oauth ? "" : oauth.kind === "authorization_code" ? "authorization_code user" : oauth.kind);
    for (const field of OAUTH_FIELDS) setValue(`auth.${field}`, oauth?.[field] ?? "");
  };
  const adoptFirst = useEffectEvent(() => adopt(way, way));
  useEffect(() => {
    adoptFirst();
    return () => setValue("apiCredentials", { baseUrl: null, typed: [] });
  }, [setValue]);

  const [apiHost, providerHost] = [hostOf(url || baseUrl), authWay && hostOf(tokenUrl || issuer)];
  const hint = [apiHost && `They are sent to ${apiHost}.`, providerHost && `Tokens come from ${providerHost}.`];
  return (
    <>
      <FieldGroup label="Credentials" hint={hint.filter(Boolean).join(" ")}>
        <div className="grid grid-cols-1 gap-3">
          <Select
            aria-label="Way to authenticate"
            value={at}
            onChange={({ target }) => (setAt(Number(target.value)), adopt(ways[Number(target.value)] ?? [], way))}
          >
            {ways.map((one, index) => (
              <option key={index} value={index}>
                {one.map((credential) => `${titleOf(credential)} (${credential.scheme})`).join(" and ")}
              </option>
            ))}
            <option value={-1}>None, or something else</option>
          </Select>
          {way
            .filter((one) => !isOAuth(one))
            .map((credential, index) => {
              const isBasic = credential.kind === "basic";
              return (
                <div key={`${at} ${index}`} className="grid gap-4 sm:auto-cols-fr sm:grid-flow-col">
                  {isBasic && (
                    <Field label="User name">
                      <Input mono {...register(`apiCredentials.typed.${index}.user`)} />
                    </Field>
                  )}
                  <Field label={isBasic ? "Password" : titleOf(credential)} hint={credential.description}>
                    <Input
                      mono
                      type="password"
                      autoComplete="new-password"
                      placeholder={isSavedIn(saved, credential) ? "Unchanged" : undefined}
                      {...register(`apiCredentials.typed.${index}.secret`)}
                    />
                  </Field>
                </div>
              );
            })}
        </div>
      </FieldGroup>
      <details open={hasOwn || at < 0 || Boolean(authWay || form.errorOf("headers")) || undefined}>
        <summary className="w-fit font-medium text-muted">OAuth and other headers</summary>
        <div className="mt-4 grid grid-cols-1 gap-4">{children}</div>
      </details>
    </>
  );
}

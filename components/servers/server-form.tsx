"use client";

import { useState, type BaseSyntheticEvent, type ReactNode } from "react";
import { toast } from "sonner";
import { isSpecUrl } from "@/lib/contracts/spec-text";
import { messageOf } from "@/lib/contracts/problem";
import type { ServerCheck, ServerPatch, ServerView } from "@/lib/contracts/server";
import { toSlug } from "@/lib/contracts/slug";
import { api } from "../data/api";
import { Form } from "../forms/form";
import { useRoutes } from "../data/queries";
import { NOT_SAVED, useApiForm } from "../forms/use-api-form";
import { RouteChoice } from "../routes/route-choice";
import { SandboxAdvice, SandboxFields } from "../sandbox/sandbox-fields";
import { Button } from "../ui/button";
import { ChoiceBar } from "../ui/choice-bar";
import { Actions } from "../ui/dialog";
import { Field, Input, Textarea } from "../ui/field";
import { Notice } from "../ui/notice";
import { AdvancedFields } from "./advanced-fields";
import { AuthFields } from "./auth-fields";
import { CheckResult } from "./check-result";
import { OpenApiFields } from "./openapi-fields";
import { PersonalFields } from "./personal-fields";
import { SecretPairs } from "./secret-pairs";
import { changeServersOf } from "./server-actions";
import { isOwnCode, toSettings, toValues, type ServerValues } from "./server-values";

interface Props {
  initial: ServerPatch;
  /** Whether `initial` is a saved server. */
  isEdit?: boolean;
  onSaved: (server: ServerView) => void;
  onBack?: () => void;
}

export const NEW_SERVER_DRAFT = "new server";

/** Gives the routes that took it. The server is saved by now, so a failure here must not look like the form's. */
async function putOnRoutes(name: string, slugs: string[]): Promise<string[]> {
  const taken: string[] = [];
  for (const slug of slugs)
    await changeServersOf(slug, (had) => [...had, name]).then(
      () => taken.push(slug),
      (error: unknown) => toast.error(`${name} was added, but not to ${slug}. ${messageOf(error)}`),
    );
  return taken;
}

export function ServerForm({ initial, isEdit, onSaved, onBack }: Props): ReactNode {
  const [check, setCheck] = useState<ServerCheck>();
  const [intent, setIntent] = useState<"save" | "check">("save");
  // With the time, so that a new server of a deleted one's name does not get its draft.
  const draftName = isEdit ? `server ${initial.name} ${String(initial.createdAt)}` : NEW_SERVER_DRAFT;
  const form = useApiForm(draftName, toValues(initial), async (values, event?: BaseSyntheticEvent) => {
    const settings = toSettings(values, isEdit ? initial : undefined);
    const isCheck = event?.type === "click";
    setIntent(isCheck ? "check" : "save");
    setCheck(undefined);
    if (isCheck) {
      setCheck(await api("POST", "/server-checks", { ...settings, name: isEdit ? initial.name : undefined }));
      return NOT_SAVED;
    }
    if (isEdit) return onSaved(await api("PATCH", `/servers/${initial.name}`, settings));
    const server = await api<ServerView>("POST", "/servers", settings);
    return onSaved({ ...server, routes: await putOnRoutes(server.name, values.routes) });
  });
  const hasRoutes = Boolean(useRoutes().data?.length);
  const { register, errorOf } = form;
  const [name, place, sandbox] = form.watch(["name", "place", "sandbox"]);
  const changePlace = (next: ServerValues["place"]): void => {
    const { url, spec } = form.getValues();
    // A pasted URL that was taken for the wrong kind follows the correction.
    if (!isEdit && next === "openapi" && !spec) {
      form.setValue("spec", url);
      form.setValue("url", "");
    } else if (!isEdit && next === "remote" && !url && isSpecUrl(spec)) {
      form.setValue("url", spec);
      form.setValue("spec", "");
    }
    form.setValue("place", next);
  };
  const credentials = (
    <>
      <AuthFields form={form} />
      <SecretPairs form={form} field="headers" />
    </>
  );

  return (
    <Form form={form}>
      <div className="grid gap-4 sm:grid-cols-[2fr_3fr_2fr]">
        <Field
          label="Name"
          error={errorOf("name")}
          hint={
            place === "plugin"
              ? "Set by the plugin's code."
              : toSlug(name) !== name && toSlug(name) && `Saved as ${toSlug(name)}.`
          }
        >
          <Input autoFocus={!isEdit} readOnly={place === "plugin"} {...register("name")} />
        </Field>
        <Field label="Description" error={errorOf("description")}>
          <Input placeholder="Optional" {...register("description")} />
        </Field>
        <Field label="Tags" error={errorOf("tags")}>
          <Input placeholder="Optional words" {...register("tags")} />
        </Field>
      </div>
      {!isOwnCode(place) && (
        <ChoiceBar
          label="Kind of server"
          options={{ local: "Command", remote: "URL", openapi: "OpenAPI" }}
          value={place}
          onChange={changePlace}
        />
      )}
      {place === "local" && (
        <>
          <div className="grid gap-4 sm:grid-cols-[2fr_3fr]">
            <Field label="Program" error={errorOf("command")}>
              <Input mono placeholder="npx" {...register("command")} />
            </Field>
            <Field label="Arguments" error={errorOf("args")} hint="Quote one that has spaces. No shell is involved.">
              <Textarea mono placeholder="-y some-mcp-server" {...register("args")} />
            </Field>
          </div>
          <SecretPairs form={form} field="env" />
          <SandboxFields value={sandbox} onChange={(next) => form.setValue("sandbox", next)} errorOf={errorOf} />
          {sandbox.isOn && <SandboxAdvice />}
        </>
      )}
      {place === "remote" && (
        <>
          <Field label="Server URL" error={errorOf("url")}>
            <Input mono placeholder="https://example.com/mcp" {...register("url")} />
          </Field>
          {credentials}
        </>
      )}
      {place === "openapi" && (
        <OpenApiFields form={form} saved={isEdit ? initial : undefined}>
          {credentials}
        </OpenApiFields>
      )}
      <PersonalFields form={form} />
      {!isEdit && hasRoutes && (
        <RouteChoice
          label="Put it on routes"
          error={undefined}
          chosen={form.watch("routes")}
          onChange={(next) => form.setValue("routes", next)}
        />
      )}
      <AdvancedFields form={form} isEdit={isEdit} />
      {form.failure && <Notice tone="bad">{form.failure}</Notice>}
      {check && <CheckResult check={check} form={form} />}
      <Actions>
        {onBack && (
          <Button variant="quiet" className="mr-auto" onClick={onBack}>
            Start over
          </Button>
        )}
        {!isOwnCode(place) && (
          <Button busy={form.isBusy && intent === "check"} onClick={form.submit}>
            Test
          </Button>
        )}
        <Button type="submit" variant="primary" busy={form.isBusy && intent === "save"}>
          {isEdit ? "Save" : "Add server"}
        </Button>
      </Actions>
    </Form>
  );
}

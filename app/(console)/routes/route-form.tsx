"use client";

import type { ReactNode } from "react";
import { api } from "@/components/data/api";
import { useServerStates } from "@/components/data/queries";
import { useApiForm } from "@/components/forms/use-api-form";
import { formatList, plural, toNumber } from "@/components/format";
import { Form, FormEnd } from "@/components/forms/form";
import { ServerStatus } from "@/components/servers/server-status";
import { Advanced } from "@/components/ui/advanced";
import { CheckList } from "@/components/ui/check-list";
import { Checkbox, Field, FieldGroup, Input, Select } from "@/components/ui/field";
import { Notice } from "@/components/ui/notice";
import type { RouteView } from "@/lib/contracts/route";
import { toSlug } from "@/lib/contracts/slug";

interface Props {
  saved?: RouteView;
  /** For a new route: the servers that start out chosen. */
  servers?: string[];
  onSaved: (route: RouteView) => void;
}

const MODE_HINTS = {
  all: "Clients load each tool's definition.",
  search: "Clients load only search_tools and call_tool.",
};

const MASKED = [
  { value: "secrets", label: "Secrets" },
  { value: "emails", label: "Email addresses" },
  { value: "cards", label: "Card numbers" },
];

export function RouteForm({ saved, servers = [], onSaved }: Props): ReactNode {
  const { data: all = [], isPending } = useServerStates();
  const defaults = {
    slug: saved?.slug ?? "",
    description: saved?.description ?? "",
    servers: saved?.servers ?? servers,
    access: saved?.access ?? "protected",
    auth: saved?.auth.toSorted().join(" ") ?? "key oauth",
    keyHeader: saved?.keyHeader ?? "",
    keyInUrl: saved?.keyInUrl ?? false,
    mode: saved?.mode ?? "all",
    prefix: saved?.prefix ?? true,
    logPayloads: saved?.logPayloads ?? true,
    holdDestructive: saved?.holdDestructive ?? false,
    results: { maxTokens: String(saved?.results?.maxTokens ?? ""), redact: (saved?.results?.redact ?? []) as string[] },
    rateLimit: { requests: String(saved?.rateLimit?.requests ?? ""), seconds: String(saved?.rateLimit?.seconds ?? 60) },
  };
  const form = useApiForm(
    saved ? `route ${saved.slug} ${saved.createdAt}` : `new route ${servers.join()}`,
    defaults,
    async (values) => {
      const { requests, seconds } = values.rateLimit;
      const rateLimit = requests.trim() ? { requests: toNumber(requests), seconds: toNumber(seconds) } : null;
      const { maxTokens, redact } = values.results;
      const results = { maxTokens: maxTokens.trim() ? toNumber(maxTokens) : null, redact };
      const body = {
        ...values,
        rateLimit,
        results,
        auth: values.auth.split(" "),
        keyHeader: values.keyHeader.trim() || null,
      };
      onSaved(
        await (saved
          ? api<RouteView>("PATCH", `/routes/${saved.slug}`, body)
          : api<RouteView>("POST", "/routes", body)),
      );
    },
  );
  const { register, errorOf } = form;
  const [slug, chosen, access, mode] = form.watch(["slug", "servers", "access", "mode"]);
  const isMoved = saved && toSlug(slug) !== saved.slug;

  return (
    <Form form={form}>
      <div className="grid gap-4 sm:grid-cols-[2fr_3fr]">
        <Field
          label="Name"
          error={errorOf("slug")}
          hint={`Served at /mcp/${toSlug(slug) || "…"}${isMoved ? ". Clients will need the new URL." : ""}`}
        >
          <Input autoFocus={!saved} placeholder="team" {...register("slug")} />
        </Field>
        <Field label="Description" error={errorOf("description")}>
          <Input placeholder="Optional" {...register("description")} />
        </Field>
      </div>
      <FieldGroup
        label="Servers"
        error={errorOf("servers")}
        hint={chosen.length > 1 && `In the order of choosing: ${formatList(chosen, 12)}`}
      >
        <CheckList
          options={all.map(({ name, status, tools }) => ({
            value: name,
            label: <span className="font-mono text-xs">{name}</span>,
            aside: (
              <span className="text-xs leading-5 whitespace-nowrap text-muted">
                {status === "ready" ? plural(tools, "tool") : <ServerStatus status={status} />}
              </span>
            ),
          }))}
          chosen={chosen}
          onChange={(next) => form.setValue("servers", next)}
          empty={isPending ? "Loading…" : "There are no servers yet. You can add them to the route later."}
        />
      </FieldGroup>
      <div className="grid gap-4 sm:grid-cols-2">
        <Field label="Access">
          <Select {...register("access")}>
            <option value="protected">Protected: credentials for everything</option>
            <option value="public-list">Public list: credentials to call</option>
            <option value="public">Public: no credentials</option>
          </Select>
        </Field>
        <Field label="Mode" hint={MODE_HINTS[mode]}>
          <Select {...register("mode")}>
            <option value="all">All: list every tool</option>
            <option value="search">Search: find tools when needed</option>
          </Select>
        </Field>
      </div>
      {access === "public" && (
        <Notice tone="warn">Anyone who can reach this gateway will be able to call these tools.</Notice>
      )}
      {saved && (
        <div className="grid gap-4 sm:grid-cols-2">
          <Field
            label="Longest result, in tokens"
            error={errorOf("results.maxTokens")}
            hint="A longer one is cut. The model reads on with read_result."
          >
            <Input inputMode="numeric" placeholder="No limit" {...register("results.maxTokens")} />
          </Field>
          <FieldGroup label="Mask in results">
            <CheckList
              options={MASKED}
              chosen={form.watch("results.redact")}
              onChange={(next) => form.setValue("results.redact", next)}
            />
          </FieldGroup>
        </div>
      )}
      <Advanced isOpen={["keyHeader", "rateLimit"].some(errorOf)}>
        <Field label="Authentication method">
          <Select {...register("auth")}>
            <option value="key oauth">API keys and OAuth</option>
            <option value="oauth">Only OAuth</option>
            <option value="key">Only API keys</option>
          </Select>
        </Field>
        <Field label="API key header" error={errorOf("keyHeader")}>
          <Input mono placeholder="Optional, such as X-Team-Token" {...register("keyHeader")} />
        </Field>
        <Field label="Rate limit, in requests for each caller" error={errorOf("rateLimit.requests")}>
          <Input inputMode="numeric" placeholder="No limit" {...register("rateLimit.requests")} />
        </Field>
        <Field label="Rate limit window, in seconds" error={errorOf("rateLimit.seconds")}>
          <Input inputMode="numeric" {...register("rateLimit.seconds")} />
        </Field>
        <Checkbox
          label="Prefix names with the server"
          hint="As in files__read_file. If off, only names that clash get one."
          {...register("prefix")}
        />
        <Checkbox
          label="Log arguments and results"
          hint="Kept up to a size limit, with known secrets taken out."
          {...register("logPayloads")}
        />
        <Checkbox
          label="Hold destructive tools"
          hint="Each call to a tool that its server marks destructive waits for approval."
          {...register("holdDestructive")}
        />
        <Checkbox
          label="Take a key in the URL"
          hint="As ?key=…, for clients that cannot send a header. Proxies in between may log it."
          {...register("keyInUrl")}
        />
      </Advanced>
      <FormEnd form={form} verb={saved ? "Save" : "Create route"} />
    </Form>
  );
}

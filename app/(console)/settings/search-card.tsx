import type { ReactNode } from "react";
import { toast } from "sonner";
import { api } from "@/components/data/api";
import { withoutPrefix } from "@/components/data/nested-fields";
import { useApi, useSettings } from "@/components/data/queries";
import { plural } from "@/components/format";
import { Form, FormEnd } from "@/components/forms/form";
import { useApiForm } from "@/components/forms/use-api-form";
import { Field, Input, Select } from "@/components/ui/field";
import { Loaded } from "@/components/ui/loaded";
import { Notice } from "@/components/ui/notice";
import { Card } from "@/components/ui/page";
import type { SearchSettings, SearchStatus } from "@/lib/contracts/settings";

function Progress(): ReactNode {
  const {
    state,
    ready = 0,
    pending = 0,
    error,
  } = useApi<SearchStatus>("/search-status", ["settings"], { refetchInterval: 1500 }).data ?? {};
  if (state === "ready") return <Notice tone="good">{plural(ready, "tool")} can be found by meaning.</Notice>;
  if (state === "failed")
    return <Notice tone="warn">{`${error}\nWords alone answer meanwhile, and it is tried again.`}</Notice>;
  if (state === "preparing")
    return <Notice tone="accent">The model is being set up. Words alone answer meanwhile.</Notice>;
  return (
    state === "indexing" && (
      <Notice tone="accent">
        {ready} of {plural(ready + pending, "tool")} are done.
      </Notice>
    )
  );
}

function SearchForm({ saved, providers }: { saved: SearchSettings; providers: string[] }): ReactNode {
  const form = useApiForm(
    "search",
    { embeddings: saved.embeddings, model: saved.model ?? "" },
    async ({ embeddings, model }) => {
      await api("PATCH", "/settings", { search: { embeddings, model: model.trim() || null } }).catch(
        withoutPrefix("search"),
      );
      toast("Saved.");
    },
  );
  const chosen = form.watch("embeddings");
  const isLocal = chosen === "local";
  const hint = isLocal
    ? "It fetches about 150 MB once, and then takes as much memory."
    : chosen !== "off" && "Tools' descriptions, and each search, are sent to this provider.";
  return (
    <Form form={form}>
      <div className="grid gap-4 sm:grid-cols-2">
        <Field label="Find tools" hint={hint} error={form.errorOf("embeddings")}>
          <Select {...form.register("embeddings", { onChange: () => form.setValue("model", "") })}>
            <option value="off">By their words</option>
            <option value="local">Also by meaning, on this machine</option>
            {[...new Set([...providers, chosen])]
              .filter((name) => name !== "off" && name !== "local")
              .map((name) => (
                <option key={name} value={name}>
                  Also by meaning, with {name}
                </option>
              ))}
          </Select>
        </Field>
        {chosen !== "off" && (
          <Field
            label="Embedding model"
            error={form.errorOf("model")}
            hint={isLocal && "A name on Hugging Face, or a folder's full path."}
          >
            <Input
              mono
              placeholder={isLocal ? "Xenova/all-MiniLM-L6-v2" : "The provider's own"}
              {...form.register("model")}
            />
          </Field>
        )}
      </div>
      {saved.embeddings !== "off" && <Progress />}
      <FormEnd form={form} verb="Use this" />
    </Form>
  );
}

export function SearchCard({ providers }: { providers: string[] }): ReactNode {
  return (
    <Card title="Tool search" padded>
      <Loaded query={useSettings()}>{({ search }) => <SearchForm saved={search} providers={providers} />}</Loaded>
    </Card>
  );
}

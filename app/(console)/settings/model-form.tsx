import type { ReactNode } from "react";
import { api } from "@/components/data/api";
import { useApiForm } from "@/components/forms/use-api-form";
import { Form, FormEnd } from "@/components/forms/form";
import { Field, Input, Select } from "@/components/ui/field";
import type { ModelProviderView } from "@/lib/contracts/model-provider";
import { PROVIDER_KINDS } from "@/lib/contracts/provider-kinds";

export function ModelForm({ saved, onSaved }: { saved?: ModelProviderView; onSaved: () => void }): ReactNode {
  const { name = "", kind = "openai-compatible", model = "" } = saved ?? {};
  const form = useApiForm(
    `model ${name}`,
    { name, kind, model, baseUrl: saved?.baseUrl ?? "", apiKey: "" },
    async (values) => {
      const body = { ...values, baseUrl: values.baseUrl || null, apiKey: values.apiKey || undefined };
      await (saved ? api("PATCH", `/model-providers/${saved.name}`, body) : api("POST", "/model-providers", body));
      onSaved();
    },
  );
  const { register, errorOf } = form;
  const { baseUrl: usualUrl } = PROVIDER_KINDS[form.watch("kind")];
  return (
    <Form form={form}>
      <div className="grid gap-4 sm:grid-cols-2">
        <Field label="Name" error={errorOf("name")}>
          <Input autoFocus={!saved} {...register("name")} />
        </Field>
        <Field label="Provider" error={errorOf("kind")}>
          <Select {...register("kind")}>
            {Object.entries(PROVIDER_KINDS).map(([value, { title }]) => (
              <option key={value} value={value}>
                {title}
              </option>
            ))}
          </Select>
        </Field>
      </div>
      <Field
        label="Base URL"
        hint={
          usualUrl
            ? "Leave it empty, unless you go through a proxy."
            : "Of Ollama, vLLM, OpenAI or the like. It usually ends in /v1."
        }
        error={errorOf("baseUrl")}
      >
        <Input mono placeholder={usualUrl ?? "http://localhost:11434/v1"} {...register("baseUrl")} />
      </Field>
      <Field label="Model id" hint="A model that can call tools." error={errorOf("model")}>
        <Input mono {...register("model")} />
      </Field>
      <Field label="API key" hint="Stored encrypted. Every user's assistant spends from it." error={errorOf("apiKey")}>
        <Input
          type="password"
          autoComplete="new-password"
          placeholder={saved?.apiKey ? "Saved; type to replace" : usualUrl ? "" : "Optional"}
          {...register("apiKey")}
        />
      </Field>
      <FormEnd form={form} verb={saved ? "Save" : "Add model"} />
    </Form>
  );
}

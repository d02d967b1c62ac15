"use client";

import { useMutation } from "@tanstack/react-query";
import { ListChecks, RotateCw } from "lucide-react";
import { useEffect, useState, type ReactNode } from "react";
import type { OpenApiPreview } from "@/lib/contracts/openapi";
import type { ServerPatch } from "@/lib/contracts/server";
import { toSlug } from "@/lib/contracts/slug";
import { api, ApiError } from "../data/api";
import type { ApiForm } from "../forms/use-api-form";
import { plural } from "../format";
import { Button } from "../ui/button";
import { Field, FieldGroup, Input, Textarea } from "../ui/field";
import { ApiCredentials } from "./api-credentials";
import { OperationChooser } from "./operation-chooser";
import { OtherOrigins } from "./other-origins";
import { toApiTarget, type ServerValues } from "./server-values";

interface Props {
  form: ApiForm<ServerValues>;
  saved: ServerPatch | undefined;
  /** The fields for credentials, which reading the description may need. */
  children: ReactNode;
}

export function OpenApiFields({ form, saved, children }: Props): ReactNode {
  const { register, errorOf, getValues, setValue } = form;
  const [spec, chosen, origins] = form.watch(["spec", "operations", "credentialOrigins"]);
  // Kept while the description is read again, so that the credentials that were typed for it stay.
  const [latest, setLatest] = useState<{ spec: string; preview: OpenApiPreview }>();
  const reading = useMutation({
    mutationFn: (values: ServerValues) =>
      api<OpenApiPreview>("POST", "/openapi-previews", { ...toApiTarget(values, saved), name: saved?.name }),
    onSuccess(preview, values) {
      if (values.spec !== getValues("spec")) return;
      const { title, operations } = preview;
      setLatest({ spec: values.spec, preview });
      if (!getValues("name")) setValue("name", toSlug(title));
      // A saved choice may be spelled `GET /path`, and one broken operation would fail the whole server.
      const usable = operations.filter(({ isChosen, problem }) => isChosen && !problem).map(({ name }) => name);
      if (values.operations || usable.length < operations.length) setValue("operations", usable);
    },
  });
  const { mutate: read } = reading;
  // A saved server's form is mounted with its page, which should not fetch the description each time.
  const isNew = !saved;
  useEffect(() => {
    if (isNew && getValues("spec")) read(getValues());
  }, [isNew, getValues, read]);

  const preview = latest?.spec === spec ? latest.preview : undefined;
  const error = reading.variables?.spec === spec ? reading.error : null;
  const specError = error instanceof ApiError ? error.fields.spec : undefined;
  const urlHint = preview && !preview.baseUrl ? "The description does not say where the API is, so give it here." : "";
  return (
    <>
      <Field
        label="API description"
        error={errorOf("spec") ?? specError}
        hint="Its URL, or its JSON or YAML text. Swagger 2, OpenAPI 3.0 or 3.1."
      >
        <Textarea mono placeholder="https://example.com/openapi.json" className="max-h-32!" {...register("spec")} />
      </Field>
      <Field label="Base URL" error={errorOf("url")} hint={urlHint || "Where calls and credentials are sent."}>
        <Input mono placeholder={preview?.baseUrl ?? "As the description says"} {...register("url")} />
      </Field>
      {preview && preview.security.length > 0 ? (
        <ApiCredentials
          key={preview.security.map((way) => way.map(({ scheme, kind }) => scheme + kind)).join()}
          form={form}
          saved={saved}
          ways={preview.security}
          baseUrl={preview.baseUrl}
        >
          {children}
        </ApiCredentials>
      ) : (
        children
      )}
      <OtherOrigins
        operations={preview?.operations ?? []}
        agreed={origins}
        onChange={(agreed) => setValue("credentialOrigins", agreed)}
      />
      <FieldGroup
        label="Operations"
        error={errorOf("operations") ?? (specError ? undefined : error?.message)}
        hint={
          chosen
            ? `${plural(chosen.length, "operation")} chosen. Each becomes a tool.`
            : "Every operation becomes a tool, also those that the description gains later."
        }
      >
        {preview && (
          <OperationChooser
            operations={preview.operations}
            chosen={chosen}
            onChange={(names) => setValue("operations", names)}
          />
        )}
        <Button
          small
          icon={preview ? RotateCw : ListChecks}
          className="w-fit"
          disabled={!spec.trim()}
          busy={reading.isPending}
          onClick={() => read(getValues())}
        >
          {preview ? "Read again" : "Choose operations"}
        </Button>
      </FieldGroup>
    </>
  );
}

"use client";

import { Plus, UserRound, X } from "lucide-react";
import type { ReactNode } from "react";
import { useFieldArray } from "react-hook-form";
import { useUsers } from "../data/queries";
import type { ApiForm } from "../forms/use-api-form";
import { Button } from "../ui/button";
import { FieldGroup, Input } from "../ui/field";
import type { ServerValues } from "./server-values";

const WORDS = {
  env: { label: "Environment", noun: "variable", example: "API_KEY" },
  headers: { label: "Headers", noun: "header", example: "Authorization" },
};

export function SecretPairs({ form, field }: { form: ApiForm<ServerValues>; field: keyof typeof WORDS }): ReactNode {
  const { fields, append, remove } = useFieldArray({ control: form.control, name: field });
  const { label, noun, example } = WORDS[field];
  const isTeam = (useUsers().data?.length ?? 0) > 1;
  const makePersonal = (at: number): void => {
    const name = form.getValues(`${field}.${at}.name`);
    const own =
      name
        .toUpperCase()
        .replace(/\W+/g, "_")
        .replace(/^[^A-Z]+/, "") || "TOKEN";
    form.setValue(`${field}.${at}.value`, own === "AUTHORIZATION" ? "Bearer ${personal:TOKEN}" : `\${personal:${own}}`);
  };
  return (
    <FieldGroup
      label={label}
      error={form.errorOf(field)}
      hint={fields.length > 0 && "Values are stored encrypted and never shown again."}
    >
      {fields.map(({ id, isSaved }, at) => (
        <div key={id} className="grid grid-cols-[2fr_3fr_auto] gap-2">
          <Input
            mono
            aria-label={`Name of ${noun} ${at + 1}`}
            placeholder={example}
            {...form.register(`${field}.${at}.name`)}
          />
          <Input
            mono
            aria-label={`Value of ${noun} ${at + 1}`}
            placeholder={isSaved ? "Unchanged" : "Value"}
            {...form.register(`${field}.${at}.value`)}
          />
          <span className="flex">
            {isTeam && (
              <Button
                variant="quiet"
                icon={UserRound}
                label={`Let each person give ${noun} ${at + 1}`}
                onClick={() => makePersonal(at)}
              />
            )}
            <Button variant="quiet" icon={X} label={`Remove ${noun} ${at + 1}`} onClick={() => remove(at)} />
          </span>
        </div>
      ))}
      <Button small icon={Plus} className="w-fit" onClick={() => append({ name: "", value: "" })}>
        Add {noun}
      </Button>
    </FieldGroup>
  );
}

import type { ReactNode } from "react";
import type { ApiForm } from "../forms/use-api-form";
import { FieldGroup, Input } from "../ui/field";
import { personalNamesIn, type ServerValues } from "./server-values";

/** What people are asked for. It appears once a `${personal:NAME}` is in the form. */
export function PersonalFields({ form }: { form: ApiForm<ServerValues> }): ReactNode {
  const [place, args, env, url, headers] = form.watch(["place", "args", "env", "url", "headers"]);
  const [names, error] = [personalNamesIn({ place, args, env, url, headers }), form.errorOf("personal")];
  if (names.length === 0 && !error) return null;
  return (
    <FieldGroup
      label="What each person is asked for"
      error={error}
      hint="They enter it once, and only their own calls use it."
    >
      {names.map((name) => (
        <div key={name} className="grid gap-2 sm:grid-cols-[2fr_3fr]">
          <Input aria-label={`Title of ${name}`} placeholder={name} {...form.register(`personal.${name}.title`)} />
          <Input
            aria-label={`Help for ${name}`}
            placeholder="Where they get it, with a link"
            {...form.register(`personal.${name}.help`)}
          />
        </div>
      ))}
    </FieldGroup>
  );
}

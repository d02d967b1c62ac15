import type { ReactNode } from "react";
import type { PersonalFields } from "@/lib/contracts/personal";
import { api } from "../data/api";
import { Form, FormEnd } from "../forms/form";
import { useApiForm } from "../forms/use-api-form";
import { Field, Input } from "../ui/field";

interface Props {
  server: string;
  personal: PersonalFields;
  /** All get the same values. */
  holders: string[];
  /** The names of the values that they have already. */
  saved?: string[];
  onSaved: () => void;
  /** Further fields. */
  children?: ReactNode;
}

export function holderPath(server: string, holder: string): string {
  return `/servers/${server}/personal/${encodeURIComponent(holder)}`;
}

/** An admin's help often says where to get a token, so its URLs can be followed. */
function withLinks(help: string): ReactNode {
  return help.split(/(https?:\/\/\S*[^\s.,;:)])/).map((part, at) =>
    at % 2 === 0 ? (
      part
    ) : (
      <a key={at} href={part} target="_blank" rel="noreferrer" className="link underline">
        {part}
      </a>
    ),
  );
}

export function ValuesForm({ server, personal, holders, saved = [], onSaved, children }: Props): ReactNode {
  const empty = { values: Object.fromEntries(Object.keys(personal).map((name) => [name, ""])) };
  const form = useApiForm(`values of ${server} for ${holders[0]}`, empty, async ({ values }) => {
    const typed = Object.fromEntries(Object.entries(values).filter(([, value]) => value));
    for (const holder of holders) await api("PUT", holderPath(server, holder), { values: typed });
    onSaved();
  });
  return (
    <Form form={form}>
      {Object.entries(personal).map(([name, { title, help }], at) => (
        <Field key={name} label={title || name} hint={help && withLinks(help)} error={form.errorOf(`values.${name}`)}>
          <Input
            mono
            type="password"
            autoComplete="new-password"
            autoFocus={at === 0}
            placeholder={saved.includes(name) ? "Saved; type to replace" : ""}
            {...form.register(`values.${name}`)}
          />
        </Field>
      ))}
      {children}
      <FormEnd form={form} verb="Save" />
    </Form>
  );
}

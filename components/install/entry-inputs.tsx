import { useState, type ReactNode } from "react";
import type { EntryInput } from "@/lib/contracts/discover";
import { plural } from "../format";
import { Badge } from "../ui/badge";
import { Checkbox, Field, Input, Select } from "../ui/field";

type Values = Record<string, string | undefined>;

interface Props {
  inputs: EntryInput[];
  values: Values;
  onChange: (values: Values) => void;
  errorOf: (name: string) => string | undefined;
  /** The inputs that each person gives, where that can be chosen. */
  personal?: { chosen: string[]; onChange: (chosen: string[]) => void };
}

const OWN_HINT = "What you give here is yours, and is also used to list the tools. Others are asked for theirs.";

function InputField({
  input,
  values,
  onChange,
  errorOf,
  personal,
}: Omit<Props, "inputs"> & { input: EntryInput }): ReactNode {
  const { name, description, isSecret, choices } = input;
  const isPersonal = personal?.chosen.includes(name);
  const control = {
    value: (Object.hasOwn(values, name) && values[name]) || "",
    onChange: ({ target }: { target: { value: string } }) => onChange({ ...values, [name]: target.value }),
  };
  const aside = (
    <>
      {isSecret && <Badge tone="warn">Secret</Badge>}
      {personal && input.mayBePersonal && (
        <span className="ml-auto shrink-0 text-xs/5 text-muted">
          <Checkbox
            label="Each person's own"
            aria-label={`Each person's own ${name}`}
            checked={isPersonal}
            onChange={({ target }) =>
              personal.onChange(
                target.checked ? [...personal.chosen, name] : personal.chosen.filter((one) => one !== name),
              )
            }
          />
        </span>
      )}
    </>
  );
  return (
    <Field
      label={<span className="font-mono text-xs">{name}</span>}
      aside={aside}
      error={errorOf(name)}
      hint={[description, isPersonal && OWN_HINT].filter(Boolean).join("\n")}
    >
      {choices ? (
        <Select {...control}>
          <option value="">
            {input.default ? `${input.default} (the default)` : input.isRequired ? "Choose…" : "Not set"}
          </option>
          {choices.map((choice) => (
            <option key={choice}>{choice}</option>
          ))}
        </Select>
      ) : (
        <Input
          mono
          {...(isSecret && { type: "password", autoComplete: "new-password" })}
          placeholder={input.default}
          {...control}
        />
      )}
    </Field>
  );
}

/** What the entry cannot do without is shown. The rest is folded away, unless it has a value or a fault. */
export function EntryInputs({ inputs, ...shared }: Props): ReactNode {
  const optional = inputs.filter(({ isRequired }) => !isRequired);
  const [hadValues] = useState(optional.some(({ name }) => Object.hasOwn(shared.values, name)));
  const fields = (some: EntryInput[]): ReactNode =>
    some.map((input) => <InputField key={input.name} input={input} {...shared} />);
  return (
    <>
      {fields(inputs.filter(({ isRequired }) => isRequired))}
      {optional.length > 0 && (
        <details open={hadValues || optional.some(({ name }) => shared.errorOf(name)) || undefined}>
          <summary className="w-fit font-medium text-muted">{plural(optional.length, "optional setting")}</summary>
          <div className="mt-4 grid grid-cols-1 gap-4">{fields(optional)}</div>
        </details>
      )}
    </>
  );
}

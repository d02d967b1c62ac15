import type { ReactNode } from "react";
import { FieldGroup, Input, Select, Textarea } from "@/components/ui/field";
import type { ConditionValues } from "./rule-values";

interface Props {
  names: string[];
  values: ConditionValues;
  /** Whether all its calls are held today. */
  isAlwaysHeld: boolean;
  error: string | undefined;
  onChange: (values: ConditionValues) => void;
}

const TESTS = { above: "is above", below: "is below", is: "is", "is not": "is not", matches: "matches" };

export function ConditionFields({ names, values, isAlwaysHeld, error, onChange }: Props): ReactNode {
  const { test, argument } = values;
  const bind = (field: keyof ConditionValues, label: string): object => ({
    "aria-label": label,
    value: values[field],
    onChange: ({ target }: { target: { value: string } }) => onChange({ ...values, [field]: target.value }),
  });
  const kind = test === "" || test === "schema" ? test : "above";
  return (
    <FieldGroup
      label="Hold the call for approval"
      error={error}
      hint={isAlwaysHeld && test && "Today every call is held. Saving holds only these."}
    >
      <Select {...bind("test", "When to hold")} value={kind}>
        <option value="">{isAlwaysHeld ? "Always" : "Never"}</option>
        {names.length > 0 && <option value="above">When an argument…</option>}
        <option value="schema">When the arguments fit a JSON Schema</option>
      </Select>
      {kind === "schema" && (
        <Textarea mono placeholder={'{ "required": ["force"] }'} {...bind("text", "Condition as JSON Schema")} />
      )}
      {kind === "above" && (
        <div className="grid grid-cols-3 gap-1.5">
          <Select {...bind("argument", "Argument to test")}>
            {[...new Set([...names, argument])].map((name) => (
              <option key={name}>{name}</option>
            ))}
          </Select>
          <Select {...bind("test", "Test")}>
            {Object.entries(TESTS).map(([key, title]) => (
              <option key={key} value={key}>
                {title}
              </option>
            ))}
          </Select>
          <Input mono required {...bind("text", "Value to test against")} />
        </div>
      )}
    </FieldGroup>
  );
}

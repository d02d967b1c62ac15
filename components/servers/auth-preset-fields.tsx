import type { ReactNode } from "react";
import type { ApiForm } from "../forms/use-api-form";
import { Field, Input, Select } from "../ui/field";
import { changeOfPreset, PRESETS } from "./auth-presets";
import type { AuthValues, PresetChoice } from "./auth-form-state";
import type { ServerValues } from "./server-values";

export function AuthPresetFields({ form }: { form: ApiForm<ServerValues> }): ReactNode {
  const choice = form.watch("auth.preset");
  const preset = PRESETS[choice.name];
  const choose = (next: PresetChoice): void => {
    const change = { ...changeOfPreset(choice, next, form.getValues("auth.tokenParams")), preset: next };
    for (const [name, value] of Object.entries(change))
      form.setValue(`auth.${name as keyof AuthValues}`, value, { shouldDirty: true });
  };
  const start = (name: string): void =>
    choose({ name, answers: PRESETS[name]?.questions.map(({ initial = "" }) => initial) ?? [] });
  return (
    <div className="grid gap-1.5">
      <div className="grid gap-4 sm:grid-cols-3">
        <Field label="Provider">
          <Select value={choice.name} onChange={({ target }) => start(target.value)}>
            <option value="">Any provider</option>
            {Object.entries(PRESETS).map(([name, { title }]) => (
              <option key={name} value={name}>
                {title}
              </option>
            ))}
          </Select>
        </Field>
        {preset?.questions.map(({ label, placeholder }, at, { length }) => (
          <Field
            key={label}
            label={label}
            error={choice.answers[at]?.trim() ? undefined : form.errorOf("auth.preset")}
            className={length === 1 ? "sm:col-span-2" : undefined}
          >
            <Input
              mono
              placeholder={placeholder}
              value={choice.answers[at]}
              onChange={({ target }) => choose({ ...choice, answers: choice.answers.with(at, target.value) })}
            />
          </Field>
        ))}
      </div>
      {preset && <p className="text-xs text-muted">{preset.help}</p>}
    </div>
  );
}

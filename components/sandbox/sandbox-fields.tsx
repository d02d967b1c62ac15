import type { ReactNode } from "react";
import type { SandboxSupport } from "@/lib/contracts/sandbox";
import { useApi } from "../data/queries";
import { ChoiceBar } from "../ui/choice-bar";
import { Checkbox, Field, FieldGroup, Input, Textarea } from "../ui/field";
import { Notice } from "../ui/notice";
import type { SandboxValues } from "./sandbox-values";

interface Props {
  value: SandboxValues;
  onChange: (value: SandboxValues) => void;
  /** By the API's path, such as `sandbox.read`. */
  errorOf: (field: string) => string | undefined;
}

const NETWORK_HINTS = {
  none: "Its package is still fetched, in a step of its own.",
  hosts: "Ports 80 and 443, unless you name another.",
  all: "This includes your private network, and this machine's own ports.",
};

/** For a form that has no preview to say so. */
export function SandboxAdvice(): ReactNode {
  const advice = useApi<SandboxSupport>("/sandbox-support", []).data?.advice;
  return advice && <Notice tone="warn">{advice}</Notice>;
}

export function SandboxFields({ value, onChange, errorOf }: Props): ReactNode {
  const text = (field: "hosts" | "read" | "write"): object => ({
    value: value[field],
    onChange: ({ target }: { target: { value: string } }) => onChange({ ...value, [field]: target.value }),
  });
  return (
    <>
      <Checkbox
        label="Run it in a sandbox"
        hint={
          value.isOn
            ? "It sees the system's programs, a home of its own, and what you allow here."
            : "Without one, it can read all that the gateway can, its secret and database included."
        }
        checked={value.isOn}
        onChange={({ target }) => onChange({ ...value, isOn: target.checked })}
      />
      {value.isOn && (
        <div className="ml-2 grid gap-4 border-l pl-4 sm:grid-cols-2">
          <FieldGroup
            label="Network"
            hint={NETWORK_HINTS[value.network]}
            error={errorOf("sandbox.network")}
            className="col-span-full"
          >
            <ChoiceBar
              label="Network"
              options={{ none: "None", hosts: "Some hosts", all: "All" }}
              value={value.network}
              onChange={(network) => onChange({ ...value, network })}
            />
            {value.network === "hosts" && (
              <Input
                mono
                aria-label="Hosts"
                placeholder="api.example.com *.example.org db.internal:5432"
                {...text("hosts")}
              />
            )}
          </FieldGroup>
          <Field label="Folders to read" error={errorOf("sandbox.read")}>
            <Textarea mono placeholder="None; one on each line" {...text("read")} />
          </Field>
          <Field label="Folders to read and change" error={errorOf("sandbox.write")}>
            <Textarea mono placeholder="None; one on each line" {...text("write")} />
          </Field>
        </div>
      )}
    </>
  );
}

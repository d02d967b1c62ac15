import type { ReactNode } from "react";
import { Form } from "@/components/forms/form";
import { EntryInputs } from "@/components/install/entry-inputs";
import { JobFailure } from "@/components/install/job-progress";
import { LaunchView } from "@/components/install/launch-view";
import { PreviewEnd } from "@/components/install/preview-end";
import { useJobForm } from "@/components/install/use-job-form";
import { SandboxFields } from "@/components/sandbox/sandbox-fields";
import { toSandbox, toSandboxValues, type SandboxValues } from "@/components/sandbox/sandbox-values";
import { Button } from "@/components/ui/button";
import { Field, Input } from "@/components/ui/field";
import { Notice } from "@/components/ui/notice";
import { Card } from "@/components/ui/page";
import type { EntryDetail, EntryWay } from "@/lib/contracts/discover";
import type { InstallPreview, InstallView } from "@/lib/contracts/install";
import type { SandboxRefusal } from "@/lib/contracts/sandbox";
import { defaultSandboxFor, isGranted, withGrant } from "@/lib/contracts/sandbox-grants";

interface Props {
  entry: EntryDetail;
  way: EntryWay;
  choices: ReactNode;
  draftName: string;
  /** The last try. */
  failed: InstallView | undefined;
  onStarted: (job: InstallView) => void;
}

interface Values {
  server: string;
  values: Record<string, string | undefined>;
  personal: string[];
  sandbox: SandboxValues;
}

type Grant = Pick<SandboxRefusal, "kind" | "grant">;

function requestOf({ registry, name, version }: EntryDetail, { id, inputs }: EntryWay, typed: Values): object {
  // Another version may have asked for other things.
  const isAsked = (input: string): boolean => inputs.some((one) => one.name === input);
  const isOffered = ([input, value = ""]: [string, string | undefined]): boolean =>
    inputs.some(({ name, choices }) => name === input && (choices?.includes(value) ?? true));
  return {
    ...{ registry, name, version, way: id, server: typed.server.trim() || undefined },
    values: Object.fromEntries(Object.entries(typed.values).filter(isOffered)),
    personal: typed.personal.filter(isAsked),
    sandbox: toSandbox(typed.sandbox),
  };
}

function PathOffer({ path, onAllow }: { path: string; onAllow: (grant: Grant) => void }): ReactNode {
  return (
    <Notice tone="warn">
      <div className="flex flex-wrap items-center gap-2">
        <p className="min-w-40 flex-1">The sandbox hides {path}.</p>
        {(["read", "write"] as const).map((kind) => (
          <Button key={kind} small className="text-ink" onClick={() => onAllow({ kind, grant: path })}>
            {kind === "read" ? "Let it read that" : "Let it change that"}
          </Button>
        ))}
      </div>
    </Notice>
  );
}

export function InstallForm({ entry, way, choices, draftName, failed, onStarted }: Props): ReactNode {
  const [form, preview] = useJobForm<Values, InstallPreview, InstallView>({
    ...{ kind: "install", draftName, isRetry: failed !== undefined, onStarted },
    defaults: { server: "", values: {}, personal: [], sandbox: toSandboxValues(defaultSandboxFor(way.kind)) },
    requestOf: (values) => requestOf(entry, way, values),
    inputsOf: () => way.inputs,
  });
  const typed = form.watch();
  const allow = (grant: Grant): void => {
    const sandbox = toSandbox(typed.sandbox);
    if (sandbox) form.setValue("sandbox", toSandboxValues(withGrant(sandbox, grant)));
  };
  const refusals = failed?.refusals.filter((one) => !isGranted(toSandbox(typed.sandbox), one));
  return (
    <div className="grid grid-cols-1 gap-4">
      {failed && <JobFailure job={{ ...failed, refusals: refusals! }} onAllow={allow} />}
      <Card padded>
        <Form form={form}>
          {choices}
          <Field label="Name in your fleet" error={form.errorOf("server")}>
            <Input mono placeholder={entry.suggestedName} {...form.register("server")} />
          </Field>
          <EntryInputs
            inputs={way.inputs}
            values={typed.values}
            onChange={(next) => form.setValue("values", next)}
            errorOf={(name) => form.errorOf(`values.${name}`)}
            personal={{ chosen: typed.personal, onChange: (next) => form.setValue("personal", next) }}
          />
          {way.kind !== "remote" && (
            <SandboxFields
              value={typed.sandbox}
              onChange={(next) => form.setValue("sandbox", next)}
              errorOf={form.errorOf}
            />
          )}
          {preview.shown?.paths.map((path) => (
            <PathOffer key={path} path={path} onAllow={allow} />
          ))}
          {preview.shown && <LaunchView launch={preview.shown.launch} />}
          <PreviewEnd form={form} preview={preview} inputs={way.inputs} verb={failed ? "Try again" : "Install"} />
        </Form>
      </Card>
    </div>
  );
}

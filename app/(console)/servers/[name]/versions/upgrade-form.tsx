import type { ReactNode } from "react";
import { Form } from "@/components/forms/form";
import { DiffView } from "@/components/guards/diff-view";
import { EntryInputs } from "@/components/install/entry-inputs";
import { JobFailure } from "@/components/install/job-progress";
import { commandOf, pairsOf } from "@/components/install/launch-view";
import { PreviewEnd } from "@/components/install/preview-end";
import { useJobForm } from "@/components/install/use-job-form";
import { describeSandbox } from "@/components/sandbox/sandbox-values";
import { Field, Select } from "@/components/ui/field";
import { Section } from "@/components/ui/page";
import type { Launch, UpgradePreview, UpgradeView } from "@/lib/contracts/install";
import type { Sandbox } from "@/lib/contracts/sandbox";
import { isGranted, withGrant } from "@/lib/contracts/sandbox-grants";
import type { ServerView } from "@/lib/contracts/server";

interface Props {
  server: ServerView;
  draftName: string;
  /** The last try. */
  failed: UpgradeView | undefined;
  onStarted: (job: UpgradeView) => void;
}

interface Values {
  version: string;
  values: Record<string, string | undefined>;
  /** What the new version was refused, and may now have. */
  grants: Array<Parameters<typeof withGrant>[1]>;
}

const BLANK: Values = { version: "", values: {}, grants: [] };

function diffOf(before: Launch, after: Launch): string {
  const [old = [], next = []] = [before, after].map((launch) => [commandOf(launch), ...pairsOf(launch)]);
  return [
    ...old.filter((line) => !next.includes(line)).map((line) => `-${line}`),
    ...next.map((line) => `${old.includes(line) ? " " : "+"}${line}`),
  ].join("\n");
}

export function UpgradeForm({ server, draftName, failed, onStarted }: Props): ReactNode {
  const sandboxOf = ({ grants }: Values): Sandbox | null => server.sandbox && grants.reduce(withGrant, server.sandbox);
  const requestOf = (typed: Values): object => ({
    server: server.name,
    version: typed.version || server.update?.version || server.source!.version,
    values: typed.values,
    sandbox: (typed.grants.length > 0 && sandboxOf(typed)) || undefined,
  });
  const [form, preview] = useJobForm<Values, UpgradePreview, UpgradeView>({
    ...{ kind: "upgrade", draftName, defaults: BLANK, requestOf, isRetry: failed !== undefined, onStarted },
    inputsOf: ({ inputs }) => inputs,
  });
  const typed = form.watch();
  const [{ shown }, sandbox, running] = [preview, sandboxOf(typed), server.source!.version];
  const wanted = typed.version || server.update?.version || running;
  const refusals = failed?.refusals.filter((one) => !isGranted(sandbox, one)) ?? [];
  return (
    <>
      {failed && (
        <JobFailure
          job={{ ...failed, refusals }}
          onAllow={({ kind, grant }) => form.setValue("grants", [...typed.grants, { kind, grant }])}
        />
      )}
      <Form form={form}>
        <Field
          label="Change to"
          className="max-w-md"
          hint="It starts beside the one that runs, and serves nobody until you switch."
        >
          <Select
            value={wanted}
            onChange={({ target }) => (form.setValue("version", target.value), form.setValue("values", {}))}
          >
            <option value={running}>{running} (runs now)</option>
            {[...new Set([...(shown?.versions ?? []), wanted])]
              .filter((one) => one !== running)
              .map((one) => (
                <option key={one}>{one}</option>
              ))}
          </Select>
        </Field>
        {wanted !== running && (
          <>
            {shown && (
              <>
                <EntryInputs
                  inputs={shown.inputs}
                  values={typed.values}
                  onChange={(next) => form.setValue("values", next)}
                  errorOf={(name) => form.errorOf(`values.${name}`)}
                />
                <Section title="What will run">
                  <div className="overflow-clip rounded-md border">
                    <DiffView diff={diffOf(shown.before, shown.launch)} />
                  </div>
                  {sandbox && (
                    <p className="text-xs wrap-anywhere text-muted">In a sandbox. {describeSandbox(sandbox)}.</p>
                  )}
                </Section>
              </>
            )}
            <PreviewEnd form={form} preview={preview} inputs={shown?.inputs ?? []} verb={`Try ${wanted}`} />
          </>
        )}
      </Form>
    </>
  );
}

import { useEffect, useState, type ReactNode } from "react";
import { toast } from "sonner";
import { api, type ApiError } from "@/components/data/api";
import { withoutPrefix } from "@/components/data/nested-fields";
import { usePreview } from "@/components/data/use-preview";
import { closePanel } from "@/components/data/use-url-state";
import { Form, FormEnd } from "@/components/forms/form";
import { useApiForm } from "@/components/forms/use-api-form";
import { SchemaForm } from "@/components/schema-form/schema-form";
import { Dialog } from "@/components/ui/dialog";
import { LoadFailure, Loading } from "@/components/ui/loaded";
import { Notice } from "@/components/ui/notice";
import { Section } from "@/components/ui/page";
import { replacingArguments } from "@/lib/contracts/argument-edits";
import type { RouteView, ToolRule } from "@/lib/contracts/route";
import type { RuleTrial } from "@/lib/contracts/rules";
import { parseJson, stringifyJson, type JsonObject } from "@/lib/protocol/json";
import { ArgumentFields } from "./argument-fields";
import { ConditionFields } from "./condition-fields";
import { NO_RULE, toRules, toRuleValues } from "./rule-values";
import { argumentsOf } from "./tool-arguments";
import { ExampleVerdict, LoggedVerdicts } from "./trial-view";

interface Props {
  route: RouteView;
  /** `<server>/<tool>`. */
  ruleKey: string;
}

const NO_FAULTS = new Map<string, string>();
const TYPING_PAUSE_MS = 250;

function toolOf(ruleKey: string): { server: string; tool: string } {
  return { server: ruleKey.slice(0, ruleKey.indexOf("/")), tool: ruleKey.slice(ruleKey.indexOf("/") + 1) };
}

/** A trial reads 200 calls, which is too much for each key. */
function useAfterPause(text: string): string {
  const [settled, setSettled] = useState(text);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(text), TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [text]);
  return settled;
}

function RulesForm({ route, ruleKey, first }: Props & { first: RuleTrial }): ReactNode {
  const saved: ToolRule = route.tools[ruleKey] ?? {};
  const all = argumentsOf(first.ownSchema, saved);
  const isAlwaysHeld = saved.approval ?? (route.holdDestructive && first.isDestructive);
  const form = useApiForm(`rules ${route.slug} ${ruleKey}`, toRuleValues(saved, all), async (values) => {
    const { arguments: wanted, approvalWhen = null } = toRules(values, all);
    // A condition takes the place of holding every call, and gives it back.
    const approval = approvalWhen
      ? isAlwaysHeld
        ? false
        : undefined
      : saved.approvalWhen && !saved.approval
        ? null
        : undefined;
    const rule = { arguments: replacingArguments(saved.arguments, wanted), approvalWhen, approval };
    await api("PATCH", `/routes/${route.slug}`, { tools: { [ruleKey]: rule } }).catch(
      withoutPrefix(`tools.${ruleKey}`),
    );
    toast("Saved. Connected clients have been told.");
    closePanel();
  });
  const [values, [example, setExample]] = [form.watch(), useState<JsonObject>({})];
  let [rules, unreadable]: [ToolRule, ApiError | undefined] = [{}, undefined];
  try {
    rules = toRules(values, all);
  } catch (error) {
    unreadable = error as ApiError;
  }
  const request = useAfterPause(stringifyJson({ ...toolOf(ruleKey), ...rules, example }));
  const { shown: trial = first, error = unreadable } = usePreview<RuleTrial>(
    `/routes/${route.slug}/rule-trials`,
    parseJson(request) as object,
  );
  const errorAt = (path: string): string | undefined =>
    Object.entries(error?.fields ?? {}).find(([field]) => `${field}.`.startsWith(`${path}.`))?.[1];
  return (
    <div className="grid grid-cols-1 items-start gap-6 lg:grid-cols-[minmax(0,3fr)_minmax(0,2fr)]">
      <Form form={form}>
        {all.length === 0 && <Notice>This tool names no arguments.</Notice>}
        {all.map((argument) => (
          <ArgumentFields
            key={argument.name}
            argument={argument}
            values={values.arguments[argument.name] ?? NO_RULE}
            error={errorAt(`arguments.${argument.name}`)}
            onChange={(next) => form.setValue("arguments", { ...values.arguments, [argument.name]: next })}
          />
        ))}
        <ConditionFields
          names={all.filter(({ isGone }) => !isGone).map(({ name }) => name)}
          values={values.condition}
          isAlwaysHeld={isAlwaysHeld}
          error={errorAt("approvalWhen")}
          onChange={(next) => form.setValue("condition", next)}
        />
        <FormEnd form={form} verb="Save" />
      </Form>
      <div className="grid grid-cols-1 gap-5 rounded-lg border p-4">
        {error ? (
          <Notice tone="warn">These rules cannot be tried yet. {error.message}</Notice>
        ) : (
          <LoggedVerdicts trial={trial} />
        )}
        <Section title="The tool as the model sees it. Fill it in to try the rules; nothing is called.">
          <div className="grid grid-cols-1 gap-4">
            <SchemaForm schema={trial.listedSchema} value={example} onChange={setExample} faults={NO_FAULTS} />
            {!error && Object.keys(example).length > 0 && <ExampleVerdict verdict={trial.example} />}
          </div>
        </Section>
      </div>
    </div>
  );
}

export default function RulesDialog({ route, ruleKey }: Props): ReactNode {
  const { shown, error, refetch } = usePreview<RuleTrial>(`/routes/${route.slug}/rule-trials`, toolOf(ruleKey));
  return (
    <Dialog
      shape="widest"
      title={`Rules for ${ruleKey}`}
      description={`They hold for every call on /mcp/${route.slug}.`}
      onClose={closePanel}
    >
      {shown ? (
        <RulesForm route={route} ruleKey={ruleKey} first={shown} />
      ) : error ? (
        <LoadFailure error={error} retry={() => void refetch()} />
      ) : (
        <Loading />
      )}
    </Dialog>
  );
}

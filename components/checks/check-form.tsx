import type { ReactNode } from "react";
import type { CheckView } from "@/lib/contracts/check";
import { stringifyJson } from "@/lib/protocol/json";
import { api } from "../data/api";
import { useViewer } from "../data/viewer";
import { Form, FormEnd } from "../forms/form";
import { useApiForm } from "../forms/use-api-form";
import { Button } from "../ui/button";
import { Checkbox, Field, Input, Select, Textarea } from "../ui/field";
import { describeInterval, shapeOf, toCheck, toCheckValues, type CheckBasis } from "./check-values";

interface Props {
  basis: CheckBasis;
  /** What the call gave as JSON, to take a schema from. */
  example?: unknown;
  onSaved: (check: CheckView) => void;
  /** Further buttons. */
  children?: ReactNode;
}

const INTERVALS = [60, 300, 900, 3600, 21_600, 86_400];

export function CheckForm({ basis, example, onSaved, children }: Props): ReactNode {
  const { id, server, route, tool, intervalSeconds } = basis;
  const { isAdmin } = useViewer();
  const form = useApiForm(`check ${id ?? `${server} ${route} ${tool}`}`, toCheckValues(basis), async (values) =>
    onSaved(await api(id ? "PATCH" : "POST", id ? `/checks/${id}` : "/checks", toCheck(values, basis))),
  );
  const { register, errorOf } = form;
  const takeShape = example !== undefined && (
    <Button
      variant="quiet"
      small
      className="-my-1 ml-auto"
      onClick={() => form.setValue("expect.schema", stringifyJson(shapeOf(example), 2))}
    >
      Use this result&apos;s shape
    </Button>
  );
  return (
    <Form form={form}>
      <div className="grid gap-4 sm:grid-cols-2">
        <Field label="Name" error={errorOf("name")}>
          <Input autoFocus={!id} {...register("name")} />
        </Field>
        <Field
          label="Tool"
          error={errorOf("tool")}
          aside={
            <span className="truncate text-xs text-muted">
              {route ? `through /mcp/${route}` : `directly on ${server}`}
            </span>
          }
        >
          <Input mono {...register("tool")} />
        </Field>
      </div>
      <Field
        label="Arguments"
        error={errorOf("arguments")}
        hint={route ? "Everyone who has this route can see them." : "Every admin can see them."}
      >
        <Textarea mono {...register("arguments")} />
      </Field>
      <Field label="The result must contain" error={errorOf("expect.contains")}>
        <Textarea mono placeholder="Anything; or one text on each line" {...register("expect.contains")} />
      </Field>
      <Field label="The result must fit this JSON Schema" error={errorOf("expect.schema")} aside={takeShape}>
        <Textarea mono placeholder="Any shape" {...register("expect.schema")} />
      </Field>
      <div className="grid gap-4 sm:grid-cols-2">
        <Field label="It may take, in milliseconds" error={errorOf("expect.maxMs")}>
          <Input inputMode="decimal" placeholder="Any time" {...register("expect.maxMs")} />
        </Field>
        <Field label="Run it" error={errorOf("intervalSeconds")}>
          <Select {...register("intervalSeconds")}>
            {[...new Set([null, ...INTERVALS, intervalSeconds ?? null])].map((seconds) => (
              <option key={seconds} value={seconds ?? ""}>
                {describeInterval(seconds)}
              </option>
            ))}
          </Select>
        </Field>
      </div>
      {isAdmin ? (
        <Checkbox
          label="It may run unattended although it changes things"
          hint="Otherwise a schedule or an upgrade runs it only if the tool is marked as read-only."
          {...register("unattended")}
        />
      ) : (
        <p className="text-xs text-muted">
          {basis.unattended
            ? "An admin has allowed it to run unattended. That ends if you change its call or its schedule."
            : "A schedule runs a tool that is not read-only only once an admin has allowed that."}
        </p>
      )}
      <FormEnd form={form} verb={id ? "Save" : "Save check"}>
        {children}
      </FormEnd>
    </Form>
  );
}

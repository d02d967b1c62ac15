"use client";

import { Bookmark, Play, Square } from "lucide-react";
import dynamic from "next/dynamic";
import { useMemo, useRef, useState, type KeyboardEvent, type ReactNode } from "react";
import { messageOf } from "@/lib/contracts/problem";
import { isObject, objectOf, parseJson, stringifyJson, type JsonObject } from "@/lib/protocol/json";
import { useAbout } from "../data/queries";
import { SchemaForm } from "../schema-form/schema-form";
import { startingValue } from "../schema-form/shape";
import { findFaults } from "@/lib/protocol/schema-faults";
import { Button } from "../ui/button";
import { ChoiceBar } from "../ui/choice-bar";
import { CopyButton } from "../ui/copy";
import { Notice } from "../ui/notice";
import { keepCall } from "./kept-calls";
import { asCurl, requestFor, schemaOf, type Subject, type Target } from "./subject";
import type { Runner } from "./use-run";

const JsonEditor = dynamic(() => import("../ui/json-editor"));
const NO_FAULTS = new Map<string, string>();

interface Props {
  target: Target;
  subject: Subject;
  runner: Runner;
  initialValues?: JsonObject;
}

function submitOnModEnter({ key, metaKey, ctrlKey, currentTarget }: KeyboardEvent<HTMLFormElement>): void {
  if (key === "Enter" && (metaKey || ctrlKey)) currentTarget.requestSubmit();
}

/** The arguments of one call, as a form or as JSON. Give it a `key` for each subject. */
export function CallForm({ target, subject, runner, initialValues }: Props): ReactNode {
  const schema = useMemo(() => schemaOf(subject), [subject]);
  const [values, setValues] = useState(() => initialValues ?? objectOf(startingValue(schema, schema)));
  const [mode, setMode] = useState<"form" | "json">("form");
  const [jsonFault, setJsonFault] = useState<string>();
  const [showsFaults, setShowsFaults] = useState(false);
  const faults = useMemo(() => (showsFaults ? findFaults(schema, values) : NO_FAULTS), [showsFaults, schema, values]);
  const form = useRef<HTMLFormElement>(null);
  // Text that cannot be read is in no value, so going on would lose it.
  const isReadable = (): boolean => !jsonFault && form.current?.reportValidity() === true;
  const baseUrl = useAbout().data?.url ?? "";
  const request = requestFor(target, subject, values);
  const kept = { target, kind: subject.kind, name: subject.name, values };

  const readJson = (text: string): void => {
    try {
      const parsed = parseJson(text.trim() || "{}");
      if (!isObject(parsed)) throw new Error("the arguments must be an object");
      setValues(parsed);
      setJsonFault(undefined);
    } catch (error) {
      setJsonFault(`This is not valid yet: ${messageOf(error)}`);
    }
  };
  const run = (anyway: boolean): void => {
    const isFaulty = findFaults(schema, values).size > 0;
    setShowsFaults(isFaulty);
    if (!isReadable() || runner.isRunning || (isFaulty && !anyway)) return;
    keepCall("history", kept);
    runner.start(request);
  };

  return (
    <form
      ref={form}
      aria-label="Arguments"
      onKeyDown={submitOnModEnter}
      onSubmit={(event) => (event.preventDefault(), run(false))}
      className="grid grid-cols-1 gap-4"
    >
      {subject.kind !== "resources" && (
        <ChoiceBar
          label="Editor"
          options={{ form: "Form", json: "JSON" }}
          value={mode}
          onChange={(next) => isReadable() && setMode(next)}
        />
      )}
      {mode === "json" && (
        <JsonEditor label="Arguments as JSON" initialText={stringifyJson(values, 2)} onChange={readJson} />
      )}
      {mode === "form" && subject.kind !== "resources" && (
        <SchemaForm schema={schema} value={values} onChange={setValues} faults={faults} />
      )}
      {jsonFault && <Notice tone="bad">{jsonFault}</Notice>}
      {faults.size > 0 && !jsonFault && (
        <Notice tone="warn">
          {[...faults].slice(0, 4).map(([pointer, fault]) => `${pointer.slice(1) || "arguments"}: ${fault}\n`)}
          <button type="button" className="font-medium underline" onClick={() => run(true)}>
            Run anyway
          </button>
        </Notice>
      )}
      <div className="sticky -bottom-4 -my-2 flex flex-wrap items-center gap-1 bg-surface py-2">
        <Button
          type="submit"
          variant="primary"
          icon={Play}
          busy={runner.isRunning}
          title="Ctrl+Enter or ⌘Enter"
          className="mr-1"
        >
          Run
        </Button>
        {runner.isRunning && (
          <Button icon={Square} onClick={runner.cancel}>
            Cancel
          </Button>
        )}
        <span className="flex-1" />
        <Button variant="quiet" small icon={Bookmark} onClick={() => keepCall("saved", kept)}>
          Save
        </Button>
        <CopyButton text={asCurl(request, subject, baseUrl)}>Copy as curl</CopyButton>
      </div>
    </form>
  );
}

"use client";

import { Bookmark, Play, RotateCcw, Square } from "lucide-react";
import dynamic from "next/dynamic";
import { useMemo, useRef, useState, type KeyboardEvent, type ReactNode } from "react";
import { messageOf } from "@/lib/contracts/problem";
import { isObject, objectOf, parseJson, stringifyJson, type JsonObject } from "@/lib/protocol/json";
import { dropDraftsUnder, useDraft, useDraftKey } from "../forms/drafts";
import { focusFault } from "../forms/focus-fault";
import { SchemaForm } from "../schema-form/schema-form";
import { startingValue } from "../schema-form/shape";
import { findFaults } from "@/lib/protocol/schema-faults";
import { Button } from "../ui/button";
import { ChoiceBar } from "../ui/choice-bar";
import { Notice } from "../ui/notice";
import { suggesterFor } from "./completions";
import { CurlButton } from "./curl-button";
import { keepCall } from "./kept-calls";
import { useRunner } from "./runs";
import { requestFor, schemaOf, subjectKey, type Subject, type Target } from "./subject";

const JsonEditor = dynamic(() => import("../ui/json-editor"), { ssr: false });
const NO_FAULTS = new Map<string, string>();

interface Props {
  target: Target;
  subject: Subject;
  /** An earlier call to begin with. */
  replayed?: { id: string; values: JsonObject };
}

interface Typed {
  values: JsonObject;
  /** Set while they are edited as JSON. */
  json?: { text: string; fault?: string };
}

function submitOnModEnter({ key, metaKey, ctrlKey, currentTarget }: KeyboardEvent<HTMLFormElement>): void {
  if (key === "Enter" && (metaKey || ctrlKey)) currentTarget.requestSubmit();
}

/** The arguments of one call, as a form or as JSON. Give it a `key` for each subject. */
export function CallForm({ target, subject, replayed }: Props): ReactNode {
  const schema = useMemo(() => schemaOf(subject), [subject]);
  const runner = useRunner(target, subject);
  // All of it is stored, as the history stores all of a call.
  const draftName = `arguments ${subjectKey(target, subject)} ${replayed?.id ?? ""}\n`;
  const [[draft, setDraft], draftKey] = [useDraft<Typed>(draftName, "all"), useDraftKey(draftName)];
  const [first] = useState(() => replayed?.values ?? objectOf(startingValue(schema, schema)));
  const { values = first, json } = draft ?? {};
  const [resets, setResets] = useState(0);
  const jsonFault = json?.fault;
  const [showsFaults, setShowsFaults] = useState(false);
  const faults = useMemo(() => (showsFaults ? findFaults(schema, values) : NO_FAULTS), [showsFaults, schema, values]);
  const form = useRef<HTMLFormElement>(null);
  // Text that cannot be read is in no value, so going on would lose it.
  const isReadable = (): boolean => !jsonFault && form.current?.reportValidity() === true;
  const kept = { target, kind: subject.kind, name: subject.name, values };

  const readJson = (text: string): void => {
    try {
      const parsed = parseJson(text.trim() || "{}");
      if (!isObject(parsed)) throw new Error("the arguments must be an object");
      setDraft({ values: parsed, json: { text } });
    } catch (error) {
      setDraft({ values, json: { text, fault: `This is not valid yet: ${messageOf(error)}` } });
    }
  };
  const switchTo = (mode: "form" | "json"): void => {
    if (isReadable()) setDraft({ values, json: mode === "json" ? { text: stringifyJson(values, 2) } : undefined });
  };
  const run = (anyway: boolean): void => {
    const isFaulty = findFaults(schema, values).size > 0;
    setShowsFaults(isFaulty);
    if (!isReadable() || runner.isRunning) return;
    if (isFaulty && !anyway) focusFault(form.current);
    else if (runner.start(requestFor(target, subject, values))) keepCall("history", kept);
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
        <div className="flex items-center justify-between">
          <ChoiceBar
            label="Editor"
            options={{ form: "Form", json: "JSON" }}
            value={json ? "json" : "form"}
            onChange={switchTo}
          />
          {draft && (
            <Button
              variant="quiet"
              small
              icon={RotateCcw}
              onClick={() => (dropDraftsUnder(draftKey), setResets(resets + 1))}
            >
              Clear
            </Button>
          )}
        </div>
      )}
      {json && <JsonEditor label="Arguments as JSON" initialText={json.text} onChange={readJson} />}
      {!json && subject.kind !== "resources" && (
        <SchemaForm
          key={resets}
          schema={schema}
          value={values}
          onChange={(next) => setDraft({ values: next })}
          faults={faults}
          draftName={draftName}
          suggest={suggesterFor(target, subject, values)}
        />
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
          <Button icon={Square} onClick={runner.run?.cancel}>
            Cancel
          </Button>
        )}
        <span className="flex-1" />
        <Button variant="quiet" small icon={Bookmark} onClick={() => keepCall("saved", kept)}>
          Save
        </Button>
        <CurlButton target={target} subject={subject} values={values} />
      </div>
    </form>
  );
}

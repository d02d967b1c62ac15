"use client";

import { useState, type ReactNode } from "react";
import type { PlaygroundAnswer } from "@/lib/contracts/playground";
import { objectOf, stringOf, type JsonObject } from "@/lib/protocol/json";
import { api } from "../data/api";
import { useAction } from "../data/use-action";
import { useDraft, useDraftKey, writeDraft } from "../forms/drafts";
import { focusFault } from "../forms/focus-fault";
import { SchemaForm } from "../schema-form/schema-form";
import { startingValue } from "../schema-form/shape";
import { findFaults } from "@/lib/protocol/schema-faults";
import { Button } from "../ui/button";
import { Field, Textarea } from "../ui/field";
import { Notice } from "../ui/notice";
import { Toolbar } from "../ui/page";
import { Messages, WebLink } from "./content";
import type { Question } from "./run";

interface Props {
  id: string;
  params: JsonObject;
  answer: (answer: PlaygroundAnswer) => void;
}

const draftNameOf = (id: string): string => `answer ${id}`;

function Elicitation({ id, params, answer }: Props): ReactNode {
  const schema = objectOf(params.requestedSchema);
  const isUrl = params.mode === "url";
  const [content = objectOf(startingValue(schema, schema, true)), setContent] = useDraft<JsonObject>(
    draftNameOf(id),
    "memory",
  );
  const [faults, setFaults] = useState(new Map<string, string>());
  const accept = (form: Element): void => {
    const found = findFaults(schema, content);
    setFaults(found);
    if (found.size > 0) focusFault(form);
    else answer({ result: { action: "accept", ...(!isUrl && { content }) } });
  };
  return (
    <form
      onSubmit={(event) => (event.preventDefault(), accept(event.currentTarget))}
      className="grid grid-cols-1 gap-3"
    >
      <p className="wrap-anywhere whitespace-pre-line">{stringOf(params.message)}</p>
      {isUrl ? (
        <WebLink url={stringOf(params.url) ?? ""} />
      ) : (
        <SchemaForm schema={schema} value={content} onChange={setContent} faults={faults} />
      )}
      {faults.size > 0 && (
        <Notice tone="bad">
          {[...faults].slice(0, 4).map(([pointer, fault]) => `${pointer.slice(1) || "The answer"}: ${fault}\n`)}
        </Notice>
      )}
      <Toolbar>
        <Button type="submit" variant="primary">
          Accept
        </Button>
        <Button onClick={() => answer({ result: { action: "decline" } })}>Decline</Button>
        <Button variant="quiet" onClick={() => answer({ result: { action: "cancel" } })}>
          Dismiss
        </Button>
      </Toolbar>
    </form>
  );
}

function Sampling({ id, params, answer }: Props): ReactNode {
  const [text = "", setText] = useDraft<string>(draftNameOf(id), "memory");
  const system = stringOf(params.systemPrompt);
  return (
    <>
      {system && <Messages messages={[{ role: "system", content: { type: "text", text: system } }]} />}
      <Messages messages={params.messages} />
      <Field label="Reply" hint="No model is called. What you type is sent as the model's answer.">
        <Textarea value={text} onChange={({ target }) => setText(target.value)} />
      </Field>
      <Toolbar>
        <Button
          variant="primary"
          onClick={() =>
            answer({
              result: {
                role: "assistant",
                model: "typed-in-console",
                stopReason: "endTurn",
                content: { type: "text", text },
              },
            })
          }
        >
          Send reply
        </Button>
        <Button onClick={() => answer({ error: { code: -1, message: "The sampling request was declined." } })}>
          Decline
        </Button>
      </Toolbar>
    </>
  );
}

export function QuestionCard({ question: { id, method, params } }: { question: Question }): ReactNode {
  const draftKey = useDraftKey(draftNameOf(id));
  const { mutate } = useAction(async (answer: PlaygroundAnswer) => {
    await api("POST", `/playground/answers/${id}`, answer);
    writeDraft(draftKey, undefined);
  });
  const [title, Body] =
    method === "sampling/createMessage"
      ? ["The server asks for a model's reply", Sampling]
      : ["The server asks you", Elicitation];
  return (
    <section aria-label={title} className="grid grid-cols-1 gap-3 rounded-lg border border-accent/50 p-3">
      <h3 className="font-medium text-accent">{title}</h3>
      <Body id={id} params={params} answer={mutate} />
    </section>
  );
}

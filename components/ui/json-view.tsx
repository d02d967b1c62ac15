import { useMemo, type ReactNode } from "react";
import { stringifyJson } from "@/lib/protocol/json";
import { CodeBlock } from "./copy";

const TOKEN = /("(?:[^"\\]|\\.)*":?)/;
const COLOURED_CHARS = 30_000;
const SHOWN_CHARS = 200_000;

/** Long text as it can be shown without stalling the page. Copying still gives all of it. */
export function shorten(text: string): string {
  return text.length > SHOWN_CHARS
    ? `${text.slice(0, SHOWN_CHARS)}\n… and ${(text.length - SHOWN_CHARS).toLocaleString("en")} more characters. Copy gives all.`
    : text;
}

export function JsonView({ value, label }: { value: unknown; label: string }): ReactNode {
  const text = useMemo(() => stringifyJson(value ?? null, 2), [value]);
  return (
    <CodeBlock text={text} label={label}>
      {text.length > COLOURED_CHARS
        ? shorten(text)
        : text.split(TOKEN).map((part, at) =>
            at % 2 === 0 ? (
              part
            ) : (
              <span key={at} className={part.endsWith(":") ? "text-muted" : "text-accent"}>
                {part}
              </span>
            ),
          )}
    </CodeBlock>
  );
}

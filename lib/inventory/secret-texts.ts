// The texts of a target that may hold a secret among other things, and where in each the secrets are.
import { isPlaceholder } from "@/lib/client-config/placeholders";
import { MASK } from "@/lib/contracts/mask";
import { isSpecUrl } from "@/lib/contracts/spec-text";
import { isOnlyPersonal } from "@/lib/contracts/personal-text";
import type { MarkedText } from "./records";
import { mergeSpans, replaceSpans, spansInArgument, spansInUrl, type Span } from "./secret-spans";

/** A target, or an edit of one. */
export interface Texts {
  command?: string;
  args?: string[];
  cwd?: string | null;
  url?: string | null;
  spec?: string;
  env?: Record<string, string | null>;
  headers?: Record<string, string | null>;
  secrets?: MarkedText[];
}

export interface Slot {
  field: Exclude<keyof Texts, "secrets">;
  text: string;
  /** The argument before it, or the name of a variable or a header. */
  context?: string;
}

export function slotsOf({ command, args = [], cwd, url, spec, env = {}, headers = {} }: Texts): Slot[] {
  const named = (field: "env" | "headers", values: NonNullable<Texts["env"]>): Slot[] =>
    Object.entries(values).flatMap(([context, text]) => (text ? { field, text, context } : []));
  const single = { command, cwd, url, spec: spec && isSpecUrl(spec) ? spec : undefined };
  return [
    ...Object.entries(single).flatMap(([field, text]) => (text ? { field: field as Slot["field"], text } : [])),
    ...args.map((text, at): Slot => ({ field: "args", text, context: args[at - 1] })),
    ...named("env", env),
    ...named("headers", headers),
  ];
}

/** Those that need no mark to be known. */
export function evidentSpans({ field, text, context }: Slot): Span[] {
  if (field === "args") return spansInArgument(text, context);
  if (field === "url" || field === "spec") return spansInUrl(text);
  return [];
}

export function markedSpans({ text }: Slot, marks: MarkedText[] = []): Span[] {
  const ranges = marks.filter((mark) => mark.text === text).flatMap((mark) => mark.spans);
  return mergeSpans(ranges.map(([start, end]) => ({ start, end, hint: "secret" })));
}

/** Merged. `withSettings` adds what only an export leaves out. */
export function secretSpans(slot: Slot, marks: MarkedText[] = [], withSettings = false): Span[] {
  const { text, context = "" } = slot;
  const isUnfilled = ({ start, end }: Span): boolean =>
    isPlaceholder(text.slice(start, end)) || isOnlyPersonal(text.slice(start, end));
  const all = [...evidentSpans(slot), ...markedSpans(slot, marks)];
  const spans = mergeSpans(all.filter((span) => (withSettings || !span.isSetting) && !isUnfilled(span)));
  const isMarked = (one: string): boolean => marks.some((mark) => mark.text === one);
  if (!isMarked(text) && !isMarked(context)) return spans;
  // A hint is exported, so it must come from what is not secret.
  const flag = /^-[\w-]{2,}$/.test(context) && !isMarked(context) ? context : "secret";
  return spans.map((span, at) => {
    const before = text.slice(Math.max(spans[at - 1]?.end ?? 0, span.start - 64), span.start);
    return { ...span, hint: /([\w-]+)[=:] ?$/.exec(before)?.[1] ?? flag };
  });
}

export function maskSlot(slot: Slot, marks: MarkedText[] | undefined): string {
  return replaceSpans(slot.text, secretSpans(slot, marks), () => MASK);
}

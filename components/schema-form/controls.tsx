// The controls that edit one plain value. An empty control gives undefined, so the field is left out.
import { Square, SquareCheck } from "lucide-react";
import { useState, type ChangeEvent, type ReactNode } from "react";
import { parseJson, stringifyJson } from "@/lib/protocol/json";
import { readDraft, useDraftKey, writeDraft } from "../forms/drafts";
import { CheckList } from "../ui/check-list";
import { Input, Select, Textarea } from "../ui/field";
import type { Option } from "./shape";

export interface ControlProps {
  value: unknown;
  onChange: (value: unknown) => void;
  placeholder?: string;
  /** Under which to keep text that cannot be read yet, and so is in no value. */
  draftName?: string;
}

type TextControl = HTMLInputElement | HTMLTextAreaElement;

function readNumber(text: string): unknown {
  if (/^-?[1-9]\d*$/.test(text)) return parseJson(text);
  if (!/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text) || !Number.isFinite(Number(text)))
    throw new Error("not a number");
  return Number(text);
}

/** Keeps text such as "-0." as it was typed. Text that cannot be read marks the control invalid, which stops the form. */
function useTypedText(
  { value, onChange, draftName }: ControlProps,
  read: (text: string) => unknown,
  complaint: string,
): { value: string; ref: (control: TextControl | null) => void; onChange: (event: ChangeEvent<TextControl>) => void } {
  const key = useDraftKey(draftName ?? "");
  const [draft, setDraft] = useState(() => {
    const text = draftName && readDraft<string>(key);
    return text ? { text, value, isUnread: true } : undefined;
  });
  const typed = draft && draft.value === value ? draft : undefined;
  return {
    ref: (control) => control?.setCustomValidity(typed?.isUnread ? complaint : ""),
    value: typed ? typed.text : value === undefined ? "" : stringifyJson(value, 2),
    onChange({ target }) {
      // The last good value stays meanwhile, or a field that is shown only for its value would vanish.
      let [parsed, isUnread] = [value, false];
      try {
        parsed = target.value.trim() ? read(target.value.trim()) : undefined;
      } catch {
        isUnread = true;
      }
      setDraft({ text: target.value, value: parsed, isUnread });
      if (draftName) writeDraft(key, isUnread ? target.value : undefined, "all");
      onChange(parsed);
    },
  };
}

export function TextControl({ value, onChange, placeholder }: ControlProps): ReactNode {
  return (
    <Textarea
      placeholder={placeholder}
      value={typeof value === "string" ? value : ""}
      onChange={({ target }) => onChange(target.value || undefined)}
    />
  );
}

export function NumberControl(props: ControlProps): ReactNode {
  return (
    <Input mono placeholder={props.placeholder} {...useTypedText(props, readNumber, "Type a number, such as -0.5.")} />
  );
}

export function JsonControl(props: ControlProps): ReactNode {
  return (
    <Textarea
      mono
      placeholder={props.placeholder ?? "JSON"}
      {...useTypedText(props, parseJson, "Type valid JSON. Text needs double quotes.")}
    />
  );
}

function indexOf(options: Option[], value: unknown): number {
  return options.findIndex((option) => stringifyJson(option.value) === stringifyJson(value));
}

export function ChoiceControl({
  options,
  value,
  onChange,
  placeholder,
}: ControlProps & { options: Option[] }): ReactNode {
  return (
    <Select value={indexOf(options, value)} onChange={({ target }) => onChange(options[Number(target.value)]?.value)}>
      <option value={-1}>{placeholder ?? "Not set"}</option>
      {options.map(({ title }, at) => (
        <option key={at} value={at}>
          {title}
        </option>
      ))}
    </Select>
  );
}

export function ChoicesControl({ options, value, onChange }: ControlProps & { options: Option[] }): ReactNode {
  return (
    <CheckList
      options={options.map(({ title }, at) => ({ value: String(at), label: title }))}
      chosen={Array.isArray(value) ? value.map((one) => String(indexOf(options, one))) : []}
      onChange={(chosen) => onChange(chosen.map((at) => options[Number(at)]?.value))}
    />
  );
}

/** For the two values that an empty control cannot tell from "left out". */
export function LiteralToggle({
  name,
  literal,
  value,
  onChange,
}: ControlProps & { name: string; literal: "" | null }): ReactNode {
  const label = `Send ${literal === null ? "null" : "empty text"} as ${name}`;
  const Box = value === literal ? SquareCheck : Square;
  return (
    <button
      type="button"
      aria-label={label}
      title={label}
      aria-pressed={value === literal}
      onClick={() => onChange(value === literal ? undefined : literal)}
      className="-my-0.5 flex h-6 shrink-0 items-center gap-1 rounded px-1.5 text-xs whitespace-nowrap text-muted hover:bg-hover aria-pressed:text-accent"
    >
      <Box aria-hidden className="size-3" />
      {literal === null ? "Send null" : "Send empty"}
    </button>
  );
}

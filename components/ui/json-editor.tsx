"use client";

import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { json } from "@codemirror/lang-json";
import { bracketMatching, HighlightStyle, indentOnInput, syntaxHighlighting } from "@codemirror/language";
import { EditorView, keymap } from "@codemirror/view";
import { tags } from "@lezer/highlight";
import { useEffect, useEffectEvent, useRef, useState, type ReactNode } from "react";

const LOOK = [
  EditorView.theme({
    "&": { fontSize: "12px" },
    "&.cm-focused": { outline: "none" },
    ".cm-scroller": { fontFamily: "var(--font-mono)", lineHeight: "20px" },
    ".cm-content": { padding: "8px 4px", minHeight: "10rem", caretColor: "var(--color-ink)" },
  }),
  syntaxHighlighting(
    HighlightStyle.define([
      { tag: tags.propertyName, color: "var(--color-muted)" },
      { tag: tags.string, color: "var(--color-accent)" },
    ]),
  ),
];

interface Props {
  label: string;
  initialText: string;
  onChange: (text: string) => void;
}

export default function JsonEditor({ label, initialText, onChange }: Props): ReactNode {
  const holder = useRef<HTMLDivElement>(null);
  const [doc] = useState(initialText);
  const report = useEffectEvent(onChange);
  useEffect(() => {
    const view = new EditorView({
      parent: holder.current!,
      doc,
      extensions: [
        // Mod-Enter is left to the form, which runs the call.
        keymap.of([...defaultKeymap.filter(({ key }) => key !== "Mod-Enter"), ...historyKeymap]),
        [json(), history(), bracketMatching(), indentOnInput(), EditorView.lineWrapping, LOOK],
        EditorView.contentAttributes.of({ "aria-label": label }),
        EditorView.updateListener.of(({ docChanged, state }) => docChanged && report(state.doc.toString())),
      ],
    });
    return () => view.destroy();
  }, [doc, label]);
  return (
    <div
      ref={holder}
      className="rounded-md border border-line-strong bg-surface outline-accent focus-within:outline-2"
    />
  );
}

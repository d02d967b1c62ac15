import dynamic from "next/dynamic";
import type { ReactNode } from "react";

const MarkdownText = dynamic(() => import("../ui/markdown").then((module) => module.MarkdownText), { ssr: false });

/** Signs that plain text, code and logs seldom have. A line that begins with # may be a comment, so one is too few. */
const SIGNS = [
  /^```/m,
  /^\|? *:?-{3,}:? *\|/m,
  /\*\*[^*\n]{1,200}\*\*/,
  /\[[^\]\n]{1,200}\]\(https?:/,
  /^#{2,4} \S[^\n]{0,200}\n/m,
];
const LONGEST_CHARS = 50_000;

export function isMarkdown(text: string, mimeType?: string): boolean {
  if (text.length > LONGEST_CHARS) return false;
  return mimeType ? mimeType.startsWith("text/markdown") : SIGNS.some((sign) => sign.test(text));
}

/** A server's words, as Markdown if they are that. */
export function Prose({ text, isRendered = isMarkdown(text) }: { text: string; isRendered?: boolean }): ReactNode {
  return isRendered ? (
    <MarkdownText text={text} />
  ) : (
    <p className="wrap-anywhere whitespace-pre-line empty:hidden">{text}</p>
  );
}

import type { ReactNode } from "react";
import { INVISIBLE_MARK } from "@/lib/contracts/invisible";

/** Text from `revealInvisible`, with its marks standing out. */
export function RevealedText({ text }: { text: string }): ReactNode {
  return text.split(INVISIBLE_MARK).map((part, at) =>
    at % 2 === 0 ? (
      part
    ) : (
      <mark key={at} className="rounded-sm bg-warn-soft px-0.5 font-medium text-warn ring ring-warn/50">
        {part}
      </mark>
    ),
  );
}

/** Whole and unfolded: nothing may be kept from the person who has to allow it. */
export function RevealedJson({ text }: { text: string }): ReactNode {
  return (
    <pre className="rounded-md bg-sunken p-3 text-xs wrap-anywhere whitespace-pre-wrap">
      <RevealedText text={text} />
    </pre>
  );
}

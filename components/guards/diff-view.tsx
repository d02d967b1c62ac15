import clsx from "clsx";
import type { ReactNode } from "react";
import { RevealedText } from "./revealed-text";

const LOOKS: Record<string, string> = { "+": "bg-good-soft text-good", "-": "bg-bad-soft text-bad" };

export function DiffView({ diff }: { diff: string }): ReactNode {
  return (
    <div role="group" aria-label="Diff" className="py-2 font-mono text-xs leading-5">
      {diff.split("\n").map((line, at) => {
        const [sign = " ", text] = [line[0], line.slice(1)];
        if (sign === "@") return at > 0 && <hr key={at} className="my-2 border-dashed" />;
        const Line = sign === "+" ? "ins" : sign === "-" ? "del" : "span";
        return (
          <Line key={at} className={clsx("flex gap-2 px-4 no-underline", LOOKS[sign] ?? "text-muted")}>
            <span aria-hidden className="w-2 shrink-0 select-none">
              {sign}
            </span>
            <span className="min-w-0 wrap-anywhere whitespace-pre-wrap">
              <RevealedText text={text} />
            </span>
          </Line>
        );
      })}
    </div>
  );
}

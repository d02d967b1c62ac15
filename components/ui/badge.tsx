import clsx from "clsx";
import type { ReactNode } from "react";

export const TONES = {
  neutral: "bg-hover text-muted",
  accent: "bg-accent-soft text-accent",
  good: "bg-good-soft text-good",
  warn: "bg-warn-soft text-warn",
  bad: "bg-bad-soft text-bad",
};
export type Tone = keyof typeof TONES;

const DOTS: Record<Tone, string> = {
  neutral: "bg-line-strong",
  accent: "bg-accent",
  good: "bg-good",
  warn: "bg-warn",
  bad: "bg-bad",
};

export function Badge({ tone = "neutral", children }: { tone?: Tone; children: ReactNode }): ReactNode {
  return (
    <span
      className={clsx(
        "inline-flex h-5 shrink-0 items-center rounded px-1.5 font-sans text-xs font-medium whitespace-nowrap",
        TONES[tone],
      )}
    >
      {children}
    </span>
  );
}

/** A title with the number of things that wait under it. */
export function Counted({
  count,
  tone = "warn",
  remark,
  children,
}: {
  count: number;
  tone?: Tone;
  remark?: string;
  children: ReactNode;
}): ReactNode {
  return (
    <span className="flex flex-1 items-center justify-between gap-1.5 tabular-nums">
      {children}
      {count > 0 && (
        <Badge tone={tone}>
          {count}
          {remark && ` ${remark}`}
        </Badge>
      )}
    </span>
  );
}

export function Dot({ tone, pulse }: { tone: Tone; pulse?: boolean }): ReactNode {
  return (
    <span
      aria-hidden
      className={clsx("inline-block size-2 shrink-0 rounded-full", DOTS[tone], pulse && "motion-safe:animate-pulse")}
    />
  );
}

export function Status({ children, ...dot }: { tone: Tone; pulse?: boolean; children: ReactNode }): ReactNode {
  return (
    <span className="inline-flex max-w-full items-center gap-2 whitespace-nowrap">
      <Dot {...dot} />
      {children}
    </span>
  );
}

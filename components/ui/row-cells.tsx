import type { ReactNode } from "react";
import { TimeAgo } from "./time-ago";

/** The name of a row that opens a form. */
export function RowName({ onClick, children }: { onClick: () => void; children: ReactNode }): ReactNode {
  return (
    <button type="button" data-opens onClick={onClick} className="max-w-full truncate align-middle font-medium">
      {children}
    </button>
  );
}

export function TimeOrNever({ time }: { time: string | null }): ReactNode {
  return time ? <TimeAgo time={time} /> : <span className="text-muted">Never</span>;
}

export function Words({ words, none = "None" }: { words: string[]; none?: string }): ReactNode {
  return (
    <span title={words.join(", ")} className="text-muted">
      {words.join(", ") || none}
    </span>
  );
}

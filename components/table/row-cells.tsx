import Link from "next/link";
import type { ReactNode } from "react";
import { formatCount } from "../format";
import { TimeAgo } from "../ui/time-ago";
import type { Column } from "./table";

const OPENER = "max-w-full truncate align-middle font-medium";
const MONO = `${OPENER} font-mono text-xs`;

interface Opener {
  onClick: () => void;
  children: ReactNode;
}

/** The name of a row that opens a form. */
export function RowName({ onClick, children }: Opener): ReactNode {
  return (
    <button type="button" data-opens onClick={onClick} className={OPENER}>
      {children}
    </button>
  );
}

/** The same, for a name that programs use. */
export function RowButton({ onClick, children }: Opener): ReactNode {
  return (
    <button type="button" data-opens onClick={onClick} className={MONO}>
      {children}
    </button>
  );
}

export function RowLink({ href, children }: { href: string; children: ReactNode }): ReactNode {
  return (
    <Link data-opens prefetch={false} href={href} className={MONO}>
      {children}
    </Link>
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

/** Zero is a dash, so that the eye finds the other rows. */
export function numberColumn<Row>(
  title: string,
  className: string,
  valueOf: (row: Row) => number | null | undefined,
  format: (value: number) => ReactNode = formatCount,
): Column<Row> {
  return {
    title,
    className: `text-right tabular-nums ${className}`,
    sortBy: (row) => valueOf(row) ?? 0,
    cell(row) {
      const value = valueOf(row);
      return value ? format(value) : <span className="text-muted">–</span>;
    },
  };
}

export function asErrors(count: number): ReactNode {
  return <span className="text-bad">{formatCount(count)}</span>;
}

export function timeColumn<Row>(title: string, className: string, timeOf: (row: Row) => string | null): Column<Row> {
  return {
    title,
    className,
    sortBy: (row) => Date.parse(timeOf(row) ?? "") || 0,
    cell: (row) => <TimeOrNever time={timeOf(row)} />,
  };
}

export function wordsColumn<Row>(
  title: string,
  className: string,
  wordsOf: (row: Row) => string[],
  none?: string,
): Column<Row> {
  return {
    title,
    className,
    sortBy: (row) => wordsOf(row).join() || null,
    cell: (row) => <Words words={wordsOf(row)} none={none} />,
  };
}

export function textColumn<Row>(
  title: string,
  className: string,
  textOf: (row: Row) => string | null | undefined,
): Column<Row> {
  return { title, className, sortBy: textOf, cell: (row) => textOf(row) ?? <span className="text-muted">–</span> };
}

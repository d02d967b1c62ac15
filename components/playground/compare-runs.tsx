import clsx from "clsx";
import { diffLines } from "diff";
import { useMemo, type ReactNode } from "react";
import { objectOf, stringifyJson, without } from "@/lib/protocol/json";
import { formatClock, formatMs } from "../format";
import { Notice } from "../ui/notice";
import { Section } from "../ui/page";
import { asJson } from "./content";
import type { KeptRun } from "./runs";

interface Pair {
  left?: string;
  right?: string;
  isSame?: boolean;
  /** For a run of equal lines that is left out. */
  skipped?: number;
}

const CONTEXT_LINES = 3;
const MOST_ROWS = 2000;

/** A block's text as it reads, with JSON opened up. Inside its JSON string, a text of any length would be one line. */
function textOf(value: unknown): string {
  const { content, contents, text, ...rest } = objectOf(value);
  const blocks = content ?? contents;
  if (Array.isArray(blocks)) {
    const others = without(rest, "_meta", "resultType");
    return [...blocks.map(textOf), ...(Object.keys(others).length > 0 ? [stringifyJson(others, 2)] : [])].join("\n");
  }
  if (typeof text !== "string" || (rest.type !== "text" && !rest.uri)) return stringifyJson(value ?? null, 2);
  const json = asJson(text);
  return json === undefined ? text : stringifyJson(json, 2);
}

function pairsOf(left: string, right: string): Pair[] | undefined {
  const changes = diffLines(`${left}\n`, `${right}\n`, { timeout: 1000 });
  if (!changes) return undefined;
  const linesAt = (at: number): string[] => changes[at]!.value.slice(0, -1).split("\n");
  return changes.flatMap(({ added, removed }, at): Pair[] => {
    if (added && changes[at - 1]?.removed) return [];
    if (added || removed) {
      const [lefts, rights] = added ? [[], linesAt(at)] : [linesAt(at), changes[at + 1]?.added ? linesAt(at + 1) : []];
      return Array.from({ length: Math.max(lefts.length, rights.length) }, (_none, row) => ({
        left: lefts[row],
        right: rights[row],
      }));
    }
    const same = linesAt(at).map((line) => ({ left: line, right: line, isSame: true }));
    const skipped = same.length - 2 * CONTEXT_LINES;
    return skipped > 2 ? same.toSpliced(CONTEXT_LINES, skipped, { skipped } as (typeof same)[number] & Pair) : same;
  });
}

function Side({
  text,
  isSame,
  as: Changed,
}: {
  text: string | undefined;
  isSame?: boolean;
  as: "del" | "ins";
}): ReactNode {
  const look = "min-h-5 px-2 wrap-anywhere whitespace-pre-wrap no-underline";
  if (isSame || text === undefined) return <span className={clsx(look, "text-muted")}>{text}</span>;
  return (
    <Changed className={clsx(look, Changed === "del" ? "bg-bad-soft text-bad" : "bg-good-soft text-good")}>
      {text}
    </Changed>
  );
}

function SideBySide({ title, left, right }: { title: string; left: string; right: string }): ReactNode {
  const pairs = useMemo(() => pairsOf(left, right), [left, right]);
  const content = (): ReactNode => {
    if (!pairs) return <Notice>They differ too much to be lined up.</Notice>;
    if (pairs.every(({ isSame, skipped }) => isSame ?? skipped)) return <p className="text-muted">The same in both.</p>;
    return (
      <div
        role="group"
        aria-label={`${title}, compared`}
        className="grid grid-cols-2 gap-x-px overflow-clip rounded-md border py-1 font-mono text-xs leading-5"
      >
        {pairs.slice(0, MOST_ROWS).map((pair, at) => (
          <div key={at} className="contents">
            {pair.skipped ? (
              <span className="col-span-2 bg-sunken text-center font-sans text-muted">{pair.skipped} equal lines</span>
            ) : (
              <>
                <Side as="del" text={pair.left} isSame={pair.isSame} />
                <Side as="ins" text={pair.right} isSame={pair.isSame} />
              </>
            )}
          </div>
        ))}
        {pairs.length > MOST_ROWS && (
          <span className="col-span-2 text-center font-sans text-muted">
            And {pairs.length - MOST_ROWS} more lines.
          </span>
        )}
      </div>
    );
  };
  return <Section title={title}>{content()}</Section>;
}

export default function CompareRuns({ runs }: { runs: [KeptRun, KeptRun] }): ReactNode {
  const [left, right] = runs.map(({ request: { params }, outcome }) => ({
    sent: stringifyJson(params.arguments ?? params, 2),
    got: textOf(outcome?.result ?? outcome?.error),
  }));
  return (
    <>
      <div className="grid grid-cols-2 text-xs">
        {runs.map(({ id, name, request, startedAt, outcome }) => (
          <p key={id} className="min-h-5 px-2 wrap-anywhere text-muted">
            <code className="font-medium text-ink">{name}</code> on {request.route ?? request.server}
            <br />
            {formatClock(startedAt)}, {formatMs(outcome?.durationMs ?? null)}
          </p>
        ))}
      </div>
      <SideBySide title="Arguments" left={left!.sent} right={right!.sent} />
      <SideBySide title="Results" left={left!.got} right={right!.got} />
    </>
  );
}

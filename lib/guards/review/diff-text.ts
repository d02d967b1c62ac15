import { structuredPatch } from "diff";
import { revealInvisible } from "@/lib/contracts/invisible";
import { canonicalJson, parseJson } from "@/lib/protocol/json";

const CONTEXT_LINES = 4;
/** Beyond this many differing lines, finding the shortest diff would hold up the event loop. */
const MOST_EDITS = 500;

function linesOf(json: string | null): string[] {
  if (json === null) return [];
  const value = parseJson(json);
  if (typeof value === "string") return revealInvisible(value).split("\n");
  // A description's own lines become lines of the diff.
  return canonicalJson(value, 2)
    .split("\n")
    .flatMap((line) => {
      const broken = `\\n\n${" ".repeat(line.length - line.trimStart().length + 2)}`;
      return revealInvisible(line)
        .replace(/\\./g, (escape) => (escape === "\\n" ? broken : escape))
        .split("\n");
    });
}

/** The hunks of a unified diff between two definitions, each given as JSON. */
export function diffText(before: string | null, after: string | null): string {
  const [from, to] = [linesOf(before), linesOf(after)];
  const textOf = (lines: string[]): string => lines.map((line) => `${line}\n`).join("");
  const whole = {
    oldStart: Math.min(1, from.length),
    oldLines: from.length,
    newStart: Math.min(1, to.length),
    newLines: to.length,
    lines: [...from.map((line) => `-${line}`), ...to.map((line) => `+${line}`)],
  };
  const options = { context: CONTEXT_LINES, maxEditLength: MOST_EDITS };
  const patch = before && after ? structuredPatch("", "", textOf(from), textOf(to), "", "", options) : undefined;
  return (patch?.hunks ?? [whole])
    .flatMap((hunk) => [`@@ -${hunk.oldStart},${hunk.oldLines} +${hunk.newStart},${hunk.newLines} @@`, ...hunk.lines])
    .join("\n");
}

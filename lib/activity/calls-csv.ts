import type { CallSummary } from "@/lib/contracts/activity";
import type { CallHistory, Selection } from "./call-history";

const COLUMNS: Record<string, (call: CallSummary) => string | number | null> = {
  time: (call) => call.startedAt,
  status: (call) => call.status,
  duration_ms: (call) => call.durationMs,
  route: (call) => call.route,
  server: (call) => call.server,
  method: (call) => call.method,
  tool: (call) => call.tool,
  caller: (call) => call.caller.name,
  client: (call) => call.client,
  error_code: (call) => call.errorCode,
  error: (call) => call.error,
};

// Also after a semicolon, tab or line break: some locales split cells there, whatever the quotes say.
const FORMULA_START = /(^|[;\t\r\n])(?=\s*["']*[=+\-@＝＋－＠])/g;

/** Text that a spreadsheet would run as a formula gets a leading apostrophe. */
export function csvCell(value: string | number | null): string {
  if (typeof value !== "string") return String(value ?? "");
  return `"${value.replace(FORMULA_START, "$1'").replaceAll('"', '""')}"`;
}

/** The matching calls, newest first, read a page at a time. The byte-order mark makes Excel read UTF-8. */
export async function* callsAsCsv(history: CallHistory, filter: Selection): AsyncGenerator<string> {
  yield `\uFEFF${Object.keys(COLUMNS).join(",")}\r\n`;
  for (let cursor: string | null | undefined; cursor !== null;) {
    const { items, nextCursor }: Awaited<ReturnType<CallHistory["list"]>> = await history.list({
      ...filter,
      limit: 500,
      cursor,
    });
    yield items
      .map(
        (call) =>
          `${Object.values(COLUMNS)
            .map((read) => csvCell(read(call)))
            .join(",")}\r\n`,
      )
      .join("");
    cursor = nextCursor;
    // Queries run on the event loop; calls get their turn between pages.
    await new Promise(setImmediate);
  }
}

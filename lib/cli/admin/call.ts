import type { PlaygroundOutcome } from "@/lib/contracts/playground";
import { listOf, objectOf, stringOf } from "@/lib/protocol/json";
import { Failure } from "../failure";
import { printJson, printLines, printNote } from "../output";
import { readJsonObject } from "./flags";
import { Gateway } from "./gateway";

function describe(block: unknown): string {
  const { type, text, mimeType, uri, resource } = objectOf(block);
  const about = [type, mimeType, uri ?? objectOf(resource).uri].flatMap((one) => stringOf(one) ?? []);
  return stringOf(text ?? objectOf(resource).text) ?? `[${about.join(" ")}]`;
}

export async function callTool(route: string, name: string, given = "{}", { json }: { json?: boolean }): Promise<void> {
  const body = { route, method: "tools/call", params: { name, arguments: readJsonObject(given) } };
  setTimeout(() => process.stderr.isTTY && printNote("Still waiting. The call may be held for approval."), 5000);
  const { result, error } = await Gateway.fromSettings().request<PlaygroundOutcome>("POST", "/playground", {}, body);
  const blocks = listOf(result?.content);
  if (json) printJson(result ?? { error });
  else if (blocks.length === 0 && result?.structuredContent) printJson(result.structuredContent);
  else printLines(blocks.map(describe));
  if (error || result?.isError) throw new Failure("failed", error?.message ?? "The tool reported an error.");
}

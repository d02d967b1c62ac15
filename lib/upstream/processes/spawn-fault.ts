import { existsSync } from "node:fs";
import type { Remedy } from "@/lib/contracts/diagnosis";
import type { StdioTarget } from "@/lib/inventory/records";
import { Fault } from "../fault";
import { adviceOn } from "./programs";

export function spawnFault(
  { command, args, cwd }: StdioTarget,
  { code, message }: Pick<NodeJS.ErrnoException, "code" | "message">,
): Fault {
  const fault = (text: string, detail: string, remedy?: Remedy): Fault =>
    new Fault("unreachable", text, { notRun: true, step: "start", detail, remedy });
  if (cwd && !existsSync(cwd))
    return fault(`The working directory ${cwd} does not exist.`, "Create it, or choose another.");
  if (code === "EACCES")
    return fault(`The command "${command}" may not be run (EACCES).`, "Check that it is executable.");
  if (code !== "ENOENT") return fault(`The command "${command}" could not be started.`, message);
  const advice = /\s/.test(command)
    ? "Give only the program as the command, and the rest as arguments."
    : `${adviceOn(command)}, or give its full path.`;
  const [program, ...words] = command.trim().split(/\s+/);
  // Quotes, or a path with a space in it, would need a guess.
  const isPlain = words.length > 0 && /^[\w.-]+$/.test(program!) && !/["'\\]/.test(command);
  const remedy = {
    label: "Split it into a command and arguments",
    patch: { command: program, args: [...words, ...args] },
  };
  return fault(`The command "${command}" was not found (ENOENT).`, advice, isPlain ? remedy : undefined);
}

// A plugin may throw anything, and many client libraries reject with plain objects.
import { inspect } from "node:util";

export function thrownMessage(thrown: unknown): string {
  const { message = thrown } = Object(thrown) as { message?: unknown };
  return typeof message === "string" ? message : inspect(message);
}

export function thrownDetail(thrown: unknown): string {
  return (thrown instanceof Error && thrown.stack) || thrownMessage(thrown);
}

import type { z } from "zod";

const KINDS: Record<string, string> = {
  string: "text",
  number: "a number",
  int: "a whole number",
  boolean: "true or false",
  array: "a list",
  object: "an object",
  record: "an object",
};
const UNITS: Record<string, string> = { string: "character", array: "item" };

function bound(side: string, limit: number | bigint, origin: string): string {
  const unit = UNITS[origin];
  return `Use ${side} ${limit.toLocaleString("en-US")}${unit ? ` ${unit}${limit === 1 ? "" : "s"}` : ""}.`;
}

/** Zod's most common complaints, in words for a person at a form. A schema's own message comes first. */
export function plainMessage(issue: z.core.$ZodRawIssue): string | undefined {
  switch (issue.code) {
    case "invalid_type":
      if (issue.input === undefined) return "This is required.";
      return KINDS[issue.expected] && `This must be ${KINDS[issue.expected]}.`;
    case "too_small":
      if (issue.origin in UNITS && issue.minimum === 1) return "This must not be empty.";
      return bound(issue.exact ? "exactly" : issue.inclusive ? "at least" : "more than", issue.minimum, issue.origin);
    case "too_big":
      return bound(issue.exact ? "exactly" : issue.inclusive ? "at most" : "less than", issue.maximum, issue.origin);
    case "invalid_value":
      return `Use ${issue.values.map((value) => JSON.stringify(value)).join(" or ")}.`;
    default:
      return undefined;
  }
}

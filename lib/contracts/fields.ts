import { z } from "zod";
import { SLUG_LENGTH, toSlug } from "./slug";

export const slug = z
  .string()
  .overwrite(toSlug)
  .min(1, "Use at least one letter from a to z, or a digit.")
  .max(SLUG_LENGTH, `Use at most ${SLUG_LENGTH} characters.`)
  .describe('Becomes lower-case letters, digits and hyphens: "My Docs" is saved as `my-docs`.');

/** NUL cannot be stored by PostgreSQL or passed to a process. */
export function text(maxLength: number): z.ZodString {
  return z
    .string()
    .max(maxLength, `Use at most ${maxLength} characters.`)
    .regex(/^[^\0]*$/, "Remove the NUL character.");
}

export const timestamp = z.iso.datetime({ offset: true, error: "Use a time such as 2030-01-31T12:00:00Z." });

const moment = z
  .union([timestamp, z.iso.date()], "Use a time such as 2030-01-31T12:00:00Z.")
  .transform((time) => Date.parse(time));

/** For a query. Both come out as milliseconds. */
export const timeRange = {
  from: moment.describe("Calls that started at this time or later."),
  to: moment.describe("Calls that started before this time."),
};

export const person = z.string().nullable().describe("The email of the person behind the caller, if there is one.");

export const headerName = z
  .string()
  .regex(/^[!#$%&'*+.^_`|~0-9A-Za-z-]{1,128}$/, "A header name has letters, digits and hyphens, with no spaces.");

export const httpUrl = z
  .url({ protocol: /^https?$/, error: "Use a full URL that starts with http:// or https://." })
  .max(8192);

export const NO_PROXY = "none";

export const proxyChoice = z
  .string()
  .trim()
  .max(8192)
  .refine(
    (given) => given === NO_PROXY || /^(https?|socks5):\/\/[^/]/.test(URL.parse(given)?.href ?? ""),
    'Use a URL such as http://proxy.corp.example:3128, or "none".',
  );

/** RFC 6749 §3.3. */
export const scopeList = z
  .array(z.string().regex(/^[\x21\x23-\x5b\x5d-\x7e]{1,200}$/, "A scope is one word of ASCII, without quotes."))
  .max(100)
  .overwrite((scopes) => [...new Set(scopes)]);

export const scopeText = z
  .string()
  .trim()
  .max(4096)
  .regex(/^[\x20\x21\x23-\x5b\x5d-\x7e]*$/, "Scopes are words of ASCII with spaces between, without quotes.");

export const routeSlugs = z.array(slug).max(1000);

/** Accepted and ignored, so that what a GET returned can be sent back. */
export function readOnly<const Name extends string>(...names: Name[]): Record<Name, z.ZodOptional<z.ZodUnknown>> {
  const ignored = z.unknown().optional().meta({ readOnly: true });
  return Object.fromEntries(names.map((name) => [name, ignored])) as Record<Name, typeof ignored>;
}

export const pageQuery = z.object({
  limit: z.coerce.number().int().min(1).max(10_000).default(100),
  cursor: z.string().optional().describe("The `nextCursor` of the previous page."),
});
export type PageQuery = z.output<typeof pageQuery>;

export interface Page<Item> {
  items: Item[];
  nextCursor: string | null;
}

export function pageOf<Item extends z.ZodType>(item: Item): z.ZodType<Page<z.output<Item>>> {
  return z.object({ items: z.array(item), nextCursor: z.string().nullable() });
}

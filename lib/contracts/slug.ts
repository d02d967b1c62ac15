import { z } from "zod";

export const SLUG_LENGTH = 64;

export function toSlug(text: string): string {
  return text
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .toLowerCase()
    .replace(/[^a-z0-9]+/g, "-")
    .replace(/^-|-$/g, "");
}

export const slug = z
  .string()
  .overwrite(toSlug)
  .min(1, "Use at least one letter from a to z, or a digit.")
  .max(SLUG_LENGTH, `Use at most ${SLUG_LENGTH} characters.`)
  .describe('Becomes lower-case letters, digits and hyphens: "My Docs" is saved as `my-docs`.');

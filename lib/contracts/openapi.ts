import { z } from "zod";

/** A `spec` is a URL, or else the description's text. */
export function isSpecUrl(spec: string): boolean {
  return spec.length <= 8192 && /^https?:\/\/\S+$/i.test(spec) && URL.canParse(spec);
}

export function looksLikeDescription(text: string): boolean {
  return /(^|[{,]\s*)["']?(openapi|swagger)["']?\s*:\s*["']?[23]/m.test(text);
}

export const openApiPreview = z.object({
  title: z.string(),
  baseUrl: z.string().nullable(),
  operations: z.array(
    z.object({
      name: z.string().describe("The name of its tool."),
      method: z.string(),
      path: z.string(),
      summary: z.string(),
      tags: z.array(z.string()),
      problem: z.string().nullable().describe("Why it cannot become a tool."),
    }),
  ),
});
export type OpenApiPreview = z.output<typeof openApiPreview>;

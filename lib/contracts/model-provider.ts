import { z } from "zod";
import { httpUrl, readOnly, slug, text, timestamp } from "./fields";
import { PROVIDER_KINDS, type ProviderKind } from "./provider-kinds";

const settings = z.object({
  kind: z.enum(Object.keys(PROVIDER_KINDS) as [ProviderKind]),
  model: text(200).trim().min(1, "Give the model's id, as its provider spells it."),
  baseUrl: httpUrl
    .refine((url) => !URL.parse(url)?.username && !URL.parse(url)?.password, "Put the secret in the key, not the URL.")
    .nullable()
    .describe("Needed for `openai-compatible`. The others default to their maker's API."),
  apiKey: z
    .string()
    .trim()
    .regex(/^[\x21-\x7e]{1,4096}$/, "A key is one word of ASCII.")
    .nullable(),
});
export type ModelSettings = z.output<typeof settings>;

export const modelProviderPatch = z.strictObject({ name: slug, ...settings.shape, ...readOnly("createdAt") }).partial();
export type ModelProviderPatch = z.output<typeof modelProviderPatch>;

export const modelProviderInput = modelProviderPatch.required({ name: true, kind: true, model: true });
export type ModelProviderInput = z.output<typeof modelProviderInput>;

export const modelProviderView = settings
  .extend({ name: z.string(), createdAt: timestamp })
  .meta({ id: "ModelProvider" });
export type ModelProviderView = z.output<typeof modelProviderView>;

export const modelChoice = z.object({ name: z.string(), model: z.string() });
export type ModelChoice = z.output<typeof modelChoice>;

export const modelCheck = z.object({ error: z.string().nullable() });
export type ModelCheck = z.output<typeof modelCheck>;

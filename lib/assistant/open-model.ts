import type { LanguageModel } from "ai";
import { fetch as request } from "undici";
import type { ModelSettings } from "@/lib/contracts/model-provider";
import { PROVIDER_KINDS } from "@/lib/contracts/provider-kinds";
import { dispatcherFor } from "@/lib/network/dispatchers";

/** A redirect is not followed, because the key's header would go with it. */
const fetch = ((url: string, init: object) =>
  request(url, {
    ...init,
    redirect: "manual",
    dispatcher: dispatcherFor(new URL(url)),
  })) as unknown as typeof globalThis.fetch;

/** The URL and the key are always given, or the packages would take them from the environment. */
export function providerOptions({ kind, baseUrl, apiKey }: ModelSettings): {
  baseURL: string;
  apiKey?: string;
  fetch: typeof fetch;
} {
  return { baseURL: baseUrl ?? PROVIDER_KINDS[kind].baseUrl!, apiKey: apiKey ?? undefined, fetch };
}

export async function openModel(settings: ModelSettings): Promise<LanguageModel> {
  const [{ kind, model }, options] = [settings, providerOptions(settings)];
  switch (kind) {
    case "openai-compatible":
      return (await import("@ai-sdk/openai-compatible")).createOpenAICompatible({ name: "compatible", ...options })(
        model,
      );
    case "anthropic":
      return (await import("@ai-sdk/anthropic")).createAnthropic(options)(model);
    case "gemini":
      return (await import("@ai-sdk/google")).createGoogleGenerativeAI(options)(model);
    case "groq":
      return (await import("@ai-sdk/groq")).createGroq(options)(model);
  }
}

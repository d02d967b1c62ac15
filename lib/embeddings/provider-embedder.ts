import { providerOptions } from "@/lib/assistant/open-model";
import type { ModelSettings } from "@/lib/contracts/model-provider";
import { MASK } from "@/lib/contracts/mask";
import { messageOf } from "@/lib/contracts/problem";
import type { Embedder } from "./embedder";

export const KINDS_WITH_EMBEDDINGS = ["openai-compatible", "gemini"];

export async function openProviderEmbedder(settings: ModelSettings): Promise<Embedder> {
  const [{ kind, model: id, apiKey }, options] = [settings, providerOptions(settings)];
  const provider =
    kind === "gemini"
      ? (await import("@ai-sdk/google")).createGoogleGenerativeAI(options)
      : (await import("@ai-sdk/openai-compatible")).createOpenAICompatible({ name: "compatible", ...options });
  const model = provider.embeddingModel(id);
  return {
    id: `${options.baseURL} ${id}`,
    // Its answer is parsed on the thread that serves calls.
    batchSize: 16,
    async embed(values, abortSignal) {
      try {
        return (await model.doEmbed({ values, abortSignal })).embeddings;
      } catch (error) {
        // Some providers quote the key that they refuse.
        const cause = apiKey ? messageOf(error).replaceAll(apiKey, MASK) : messageOf(error);
        throw new Error(`The provider gave no vectors: ${cause.slice(0, 300)}`, { cause: error });
      }
    },
    close: () => undefined,
  };
}

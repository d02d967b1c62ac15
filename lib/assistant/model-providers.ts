import { MASK } from "@/lib/contracts/mask";
import type { ModelProviderInput, ModelProviderPatch, ModelSettings } from "@/lib/contracts/model-provider";
import { fieldProblem, notFound } from "@/lib/contracts/problem";
import type { Database } from "@/lib/store/database";
import type { EventBus } from "@/lib/store/event-bus";
import { newId } from "@/lib/store/tokens";
import type { Vault } from "@/lib/store/vault";

export interface ModelProvider {
  id: string;
  name: string;
  settings: ModelSettings;
  createdAt: Date;
}

function merge(saved: ModelSettings, patch: ModelProviderPatch): ModelSettings {
  const { kind = saved.kind, model = saved.model, baseUrl = saved.baseUrl } = patch;
  const keepsKey = patch.apiKey === undefined || patch.apiKey === MASK;
  const apiKey = keepsKey ? saved.apiKey : (patch.apiKey ?? null);
  const placeOf = (url: string | null, at: string): string => (url ? new URL(url).origin : at);
  if (keepsKey && apiKey && placeOf(baseUrl, kind) !== placeOf(saved.baseUrl, saved.kind))
    throw fieldProblem("apiKey", "Give the key again: a saved one is not sent to a new address.");
  if (kind === "openai-compatible" && !baseUrl)
    throw fieldProblem("baseUrl", "Give the API's base URL, such as http://localhost:11434/v1.");
  if (kind !== "openai-compatible" && !apiKey) throw fieldProblem("apiKey", "This provider needs a key.");
  return { kind, model, baseUrl, apiKey };
}

/** The models that the assistant may use. Their settings are encrypted at rest. */
export class ModelProviders {
  constructor(
    private readonly database: Database,
    private readonly vault: Vault,
    private readonly events: EventBus,
  ) {}

  async list(name?: string): Promise<ModelProvider[]> {
    const rows = await this.database.modelProvider.findMany({ where: { name }, orderBy: { name: "asc" } });
    return rows.map((row) => ({
      ...row,
      settings: JSON.parse(this.vault.unseal(row.settings, row.id)) as ModelSettings,
    }));
  }

  async get(name: string): Promise<ModelProvider> {
    return (await this.list(name))[0] ?? Promise.reject(notFound("model provider", name));
  }

  create(input: ModelProviderInput): Promise<ModelProvider> {
    const { name, kind, model } = input;
    return this.#save(newId(), name, merge({ kind, model, baseUrl: null, apiKey: null }, input));
  }

  async update(name: string, patch: ModelProviderPatch): Promise<ModelProvider> {
    const { id, settings } = await this.get(name);
    return this.#save(id, patch.name ?? name, merge(settings, patch));
  }

  async delete(name: string): Promise<void> {
    await this.database.modelProvider.deleteMany({ where: { id: (await this.get(name)).id } });
    this.events.emit("models");
  }

  async #save(id: string, name: string, settings: ModelSettings): Promise<ModelProvider> {
    const data = { name, settings: this.vault.seal(JSON.stringify(settings), id) };
    await this.database.modelProvider
      .upsert({ where: { id }, create: { id, ...data }, update: data })
      .catch(async (error: unknown) => {
        const isTaken = (await this.list(name)).some((other) => other.id !== id);
        throw isTaken ? fieldProblem("name", `There is already a provider named ${name}.`, "conflict") : error;
      });
    this.events.emit("models");
    return this.get(name);
  }
}

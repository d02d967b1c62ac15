import { isAbsolute } from "node:path";
import type { Logger } from "pino";
import type { ModelProviders } from "@/lib/assistant/model-providers";
import type { ModelSettings } from "@/lib/contracts/model-provider";
import { fieldProblem } from "@/lib/contracts/problem";
import type { SearchSettings, SearchStatus } from "@/lib/contracts/settings";
import type { CatalogSearch } from "@/lib/inventory/catalog-search";
import type { Inventory } from "@/lib/inventory/inventory";
import type { Search } from "@/lib/search/search";
import type { Database } from "@/lib/store/database";
import type { EventBus } from "@/lib/store/event-bus";
import type { Embedder } from "./embedder";
import { openLocalEmbedder, type LocalSettings } from "./local-embedder";
import { isModelName } from "./model-files";
import { KINDS_WITH_EMBEDDINGS, openProviderEmbedder } from "./provider-embedder";
import { VectorSupply } from "./vector-supply";

interface Parts {
  database: Database;
  inventory: Inventory;
  search: CatalogSearch;
  searchIndex: Search;
  providers: ModelProviders;
  events: EventBus;
  logger: Logger;
  settings: LocalSettings;
}

const OFF: SearchStatus = { state: "off", ready: 0, pending: 0, error: null };

/** Search by meaning: follows the setting, and gives the search the model that it names. */
export class Embeddings {
  #supply: VectorSupply | undefined;
  #applied = "";
  #isStopped = false;

  constructor(private readonly parts: Parts) {}

  get status(): SearchStatus {
    return this.#supply?.status ?? OFF;
  }

  start(): void {
    const { inventory, events } = this.parts;
    inventory.onChange(() => this.#follow());
    events.watch(
      (topic) =>
        void (topic === "models" && inventory.snapshot.policy.search.embeddings !== "local" && this.#follow(true)),
    );
    this.#follow();
  }

  stop(): void {
    this.#isStopped = true;
    this.#supply?.stop();
  }

  async refuseUnusable(settings: SearchSettings): Promise<void> {
    const { embeddings, model } = settings;
    if (embeddings === "local" && model && !isAbsolute(model) && !isModelName(model))
      throw fieldProblem("search.model", "Give a name on Hugging Face, such as owner/model, or a folder's full path.");
    if (embeddings !== "off" && embeddings !== "local") await this.#providerFor(settings);
  }

  #follow(hasProviderChanged = false): void {
    const { inventory, search, searchIndex } = this.parts;
    const settings = inventory.snapshot.policy.search;
    const wanted = `${settings.embeddings} ${settings.model}`;
    if (this.#isStopped || (wanted === this.#applied && !hasProviderChanged)) return;
    this.#applied = wanted;
    this.#supply?.stop();
    const supply =
      settings.embeddings === "off"
        ? undefined
        : new VectorSupply(this.parts, (stopped) => this.#open(settings, stopped));
    searchIndex.useMeaning((this.#supply = supply));
    if (supply) void search.prepare().then(() => supply.run());
  }

  async #open(settings: SearchSettings, stopped: AbortSignal): Promise<Embedder> {
    if (settings.embeddings === "local") return openLocalEmbedder(settings.model, this.parts.settings, stopped);
    return openProviderEmbedder(await this.#providerFor(settings));
  }

  async #providerFor({ embeddings, model }: SearchSettings): Promise<ModelSettings> {
    const [provider] = await this.parts.providers.list(embeddings);
    if (!provider)
      throw fieldProblem(
        "search.embeddings",
        `There is no model provider "${embeddings}". Use one's name, "local" or "off".`,
      );
    if (!KINDS_WITH_EMBEDDINGS.includes(provider.settings.kind))
      throw fieldProblem("search.embeddings", `A provider of the kind ${provider.settings.kind} has no embeddings.`);
    return { ...provider.settings, model: model ?? provider.settings.model };
  }
}

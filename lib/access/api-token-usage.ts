import type { Logger } from "pino";
import type { ApiToken } from "@/lib/inventory/records";
import type { Database } from "@/lib/store/database";
import type { EventBus } from "@/lib/store/event-bus";

const PRECISION_MS = 60_000;

/** When each API token was last used. A busy script causes one write a minute. */
export class ApiTokenUsage {
  readonly #savedAt = new WeakMap<ApiToken, number>();
  #saving: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly database: Database,
    private readonly events: EventBus,
    private readonly logger: Logger,
  ) {}

  note(token: ApiToken): void {
    const lastUsedAt = new Date();
    if (lastUsedAt.getTime() - (this.#savedAt.get(token) ?? 0) < PRECISION_MS) return;
    this.#savedAt.set(token, lastUsedAt.getTime());
    this.#saving = this.#saving
      .then(() => this.database.apiToken.updateMany({ where: { id: token.id }, data: { lastUsedAt } }))
      .then(() => this.events.emit("api-tokens"))
      .catch((error: unknown) => this.logger.warn({ err: error }, "The use of an API token could not be saved"));
  }

  /** By id. */
  async all(): Promise<Map<string, Date | null>> {
    await this.#saving;
    const rows = await this.database.apiToken.findMany({ select: { id: true, lastUsedAt: true } });
    return new Map(rows.map(({ id, lastUsedAt }) => [id, lastUsedAt]));
  }
}

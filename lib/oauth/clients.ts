import type { ClientMetadata } from "oidc-provider";
import type { AccessTokens } from "@/lib/access/access-tokens";
import { DAY_MS } from "@/lib/contracts/durations";
import { LIMITS } from "@/lib/contracts/limits";
import type { ClientRules, ClientView } from "@/lib/contracts/oauth-client";
import { notFound } from "@/lib/contracts/problem";
import type { Database } from "@/lib/store/database";
import type { EventBus } from "@/lib/store/event-bus";
import type { Prisma } from "@/lib/store/generated/client";
import type { Vault } from "@/lib/store/vault";

export interface OAuthClient {
  id: string;
  name: string;
  source: ClientView["source"];
  metadata: ClientMetadata;
  rules: ClientRules;
  routeIds: string[];
  grants: number;
  createdAt: Date;
  lastUsedAt: Date | null;
}

interface Changes {
  rules?: ClientRules;
  routes?: Array<{ routeId: string }>;
}

const INCLUDE = { routes: true, _count: { select: { grants: true } } } as const;
/** A client that an admin has given routes or rules is theirs to delete. */
const UNUSED = { source: { not: "admin" }, rules: "{}", grants: { none: {} }, routes: { none: {} } } as const;

/** The clients of our authorization server. Their secrets are encrypted, because `client_secret_jwt` needs them whole. */
export class OAuthClients {
  constructor(
    private readonly database: Database,
    private readonly vault: Vault,
    private readonly tokens: AccessTokens,
    private readonly events: EventBus,
  ) {}

  async find(id: string): Promise<OAuthClient | undefined> {
    return (await this.list({ id }))[0];
  }

  async get(id: string): Promise<OAuthClient> {
    return (await this.find(id)) ?? Promise.reject(notFound("OAuth client", id));
  }

  async list(where?: Prisma.OAuthClientWhereInput, take?: number): Promise<OAuthClient[]> {
    const rows = await this.database.oAuthClient.findMany({ where, take, include: INCLUDE, orderBy: { id: "asc" } });
    return rows.map(({ routes, _count, ...row }) => {
      const metadata = JSON.parse(this.vault.unseal(row.metadata, row.id)) as ClientMetadata;
      return {
        ...row,
        metadata,
        name: metadata.client_name ?? row.id,
        source: row.source as OAuthClient["source"],
        rules: JSON.parse(row.rules) as ClientRules,
        routeIds: routes.map(({ routeId }) => routeId),
        grants: _count.grants,
      };
    });
  }

  /** `source` counts only for a new client. */
  async save(metadata: ClientMetadata, source: OAuthClient["source"], { rules, routes }: Changes = {}): Promise<void> {
    const id = metadata.client_id;
    const data = { metadata: this.vault.seal(JSON.stringify(metadata), id), rules: rules && JSON.stringify(rules) };
    await this.database.oAuthClient.upsert({
      where: { id },
      create: { id, source, ...data, rules: data.rules ?? "{}", routes: { create: routes } },
      update: { ...data, routes: routes && { deleteMany: {}, create: routes } },
    });
    if (source !== "admin")
      await this.#remove({ where: UNUSED, orderBy: { createdAt: "desc" }, skip: LIMITS.unusedClients });
    this.events.emit("clients");
  }

  async noteUse(id: string): Promise<void> {
    await this.database.oAuthClient.updateMany({ where: { id }, data: { lastUsedAt: new Date() } });
    this.events.emit("clients");
  }

  /** Its grants and tokens go with it. */
  delete(id: string): Promise<void> {
    return this.#remove({ where: { id } });
  }

  expireUnused(days: number, now = Date.now()): Promise<void> {
    const before = { lt: new Date(now - days * DAY_MS) };
    return this.#remove({
      where: { ...UNUSED, createdAt: before, OR: [{ lastUsedAt: null }, { lastUsedAt: before }] },
    });
  }

  async #remove(query: Prisma.OAuthClientFindManyArgs): Promise<void> {
    const ids = (await this.database.oAuthClient.findMany({ ...query, select: { id: true }, take: 500 })).map(
      ({ id }) => id,
    );
    if (ids.length === 0) return;
    await this.database.oAuthClient.deleteMany({ where: { id: { in: ids } } });
    this.tokens.forget("clientId", ids);
    this.events.emit("clients");
  }
}

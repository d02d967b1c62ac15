import type { AccessTokens } from "@/lib/access/access-tokens";
import { LIMITS } from "@/lib/contracts/limits";
import type { Database } from "@/lib/store/database";
import type { EventBus } from "@/lib/store/event-bus";
import type { OAuthGrant, Prisma } from "@/lib/store/generated/client";
import { newId } from "@/lib/store/tokens";

/** How long a consent waits for its code to be redeemed. */
const UNUSED_MS = 15 * 60_000;

/** The consents that users gave. Each sign-in of a client is one, so that each can be revoked alone. */
export class Grants {
  constructor(
    private readonly database: Database,
    private readonly tokens: AccessTokens,
    private readonly events: EventBus,
  ) {}

  find(id: string): Promise<OAuthGrant | null> {
    return this.database.oAuthGrant.findUnique({ where: { id } });
  }

  list(where: Prisma.OAuthGrantWhereInput): Promise<OAuthGrant[]> {
    return this.database.oAuthGrant.findMany({ where });
  }

  async create(fields: Omit<OAuthGrant, "id" | "createdAt" | "lastUsedAt" | "expiresAt">): Promise<string> {
    const id = newId() + newId();
    await this.database.oAuthGrant.create({ data: { id, ...fields, expiresAt: new Date(Date.now() + UNUSED_MS) } });
    await this.#remove({
      where: { userId: fields.userId },
      orderBy: { createdAt: "desc" },
      skip: LIMITS.grantsPerUser,
    });
    this.events.emit("clients");
    return id;
  }

  /** For a grant that has just given tokens. */
  async extend({ id, expiresAt, lastUsedAt }: OAuthGrant, until: Date): Promise<void> {
    const data = { lastUsedAt: new Date(), expiresAt: lastUsedAt && expiresAt > until ? expiresAt : until };
    await this.database.oAuthGrant.updateMany({ where: { id }, data });
  }

  /** Their codes and tokens go with them. Says whether there were any. */
  revoke(where: Prisma.OAuthGrantWhereInput): Promise<boolean> {
    return this.#remove({ where });
  }

  async #remove(query: Prisma.OAuthGrantFindManyArgs): Promise<boolean> {
    const ids = (await this.database.oAuthGrant.findMany({ ...query, select: { id: true }, take: 500 })).map(
      ({ id }) => id,
    );
    if (ids.length === 0) return false;
    await this.database.oAuthGrant.deleteMany({ where: { id: { in: ids } } });
    this.tokens.forget("grantId", ids);
    this.events.emit("clients");
    await this.#remove(query);
    return true;
  }
}

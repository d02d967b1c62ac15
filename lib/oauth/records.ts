import type { AdapterPayload } from "oidc-provider";
import type { Database } from "@/lib/store/database";
import type { OAuthRecord } from "@/lib/store/generated/client";
import { hashToken } from "@/lib/store/tokens";
import type { Vault } from "@/lib/store/vault";

const OF_A_GRANT = new Set(["AuthorizationCode", "DeviceCode", "RefreshToken", "AccessToken"]);
/** An expired code is kept a little longer, so that its use is told apart from a made-up one. */
const AFTERLIFE_MS = 10 * 60_000;

/** The codes, refresh tokens and interactions of oidc-provider. Each id is a credential, so only its hash is kept. */
export class OAuthRecords {
  constructor(
    private readonly database: Database,
    private readonly vault: Vault,
  ) {}

  async save(kind: string, value: string, payload: AdapterPayload, seconds: number | undefined): Promise<void> {
    const id = hashToken(value);
    const alias = kind === "Session" ? payload.uid : payload.userCode;
    const data = {
      alias: alias && hashToken(alias),
      // What is looked up by its alias has to bring its id along.
      payload: this.vault.seal(JSON.stringify({ ...payload, jti: alias && value }), id),
      grantId: OF_A_GRANT.has(kind) ? payload.grantId : undefined,
      clientId: kind === "RegistrationAccessToken" ? payload.clientId : undefined,
      expiresAt: seconds === undefined ? null : new Date(Date.now() + seconds * 1000),
    };
    await this.database.oAuthRecord.upsert({
      where: { kind_id: { kind, id } },
      create: { kind, id, ...data },
      update: data,
    });
  }

  /** Within `graceMs` of its first use, a record still counts as unused. */
  async find(kind: string, value: string, graceMs: number): Promise<AdapterPayload | undefined> {
    const row = await this.database.oAuthRecord.findUnique({ where: { kind_id: { kind, id: hashToken(value) } } });
    return row ? { ...this.#read(row, graceMs), jti: value } : undefined;
  }

  async findByAlias(kind: string, alias: string): Promise<AdapterPayload | undefined> {
    const row = await this.database.oAuthRecord.findFirst({ where: { kind, alias: hashToken(alias) } });
    return row ? this.#read(row, 0) : undefined;
  }

  /** Says whether this was its first use. */
  async consume(kind: string, value: string): Promise<boolean> {
    const where = { kind, id: hashToken(value), consumedAt: null };
    return (await this.database.oAuthRecord.updateMany({ where, data: { consumedAt: new Date() } })).count > 0;
  }

  async delete(kind: string, which: { value: string } | { grantId: string } | { clientId: string }): Promise<void> {
    await this.database.oAuthRecord.deleteMany({
      where: { kind, ...("value" in which ? { id: hashToken(which.value) } : which) },
    });
  }

  async prune(): Promise<void> {
    await this.database.oAuthRecord.deleteMany({ where: { expiresAt: { lt: new Date(Date.now() - AFTERLIFE_MS) } } });
  }

  #read({ id, payload, consumedAt }: OAuthRecord, graceMs: number): AdapterPayload {
    const isSpent = consumedAt && Date.now() - consumedAt.getTime() >= graceMs;
    return { ...(JSON.parse(this.vault.unseal(payload, id)) as AdapterPayload), ...(isSpent && { consumed: true }) };
  }
}

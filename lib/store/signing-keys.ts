import { exportJWK, generateKeyPair, SignJWT, type JWK, type JWTPayload } from "jose";
import { DAY_MS } from "@/lib/contracts/durations";
import type { SigningKeyView } from "@/lib/contracts/oauth";
import { LONGEST_ACCESS_SECONDS } from "@/lib/contracts/oauth-client";
import type { Database } from "./database";
import { newId } from "./tokens";
import type { Vault } from "./vault";

// The one algorithm that OpenID Connect and RFC 9068 oblige every party to know.
export const SIGNING_ALGORITHM = "RS256";
const ROTATION_MS = 90 * DAY_MS;
const RETIREMENT_MS = 2 * LONGEST_ACCESS_SECONDS * 1000;

/** The keys behind every JWT that we issue. A retired one stays published until its tokens have expired. */
export class SigningKeys {
  #loaded: Promise<JWK[]> | undefined;

  constructor(
    private readonly database: Database,
    private readonly vault: Vault,
  ) {}

  /** Private keys, the one in use first. The array is a new one after each change. The first is made when needed. */
  all(): Promise<JWK[]> {
    return this.#loaded ?? this.#change(() => Promise.resolve());
  }

  async describe(): Promise<SigningKeyView[]> {
    await this.all();
    const rows = await this.database.signingKey.findMany({ orderBy: { createdAt: "desc" } });
    return rows.map(({ id, createdAt, retiredAt }) => ({
      id,
      createdAt: createdAt.toISOString(),
      retiredAt: retiredAt?.toISOString() ?? null,
    }));
  }

  async rotate(): Promise<void> {
    await this.#change(() => this.#add());
  }

  /** For when another node has changed them. */
  async reload(): Promise<void> {
    if (this.#loaded) await this.#change(() => Promise.resolve());
  }

  async upkeep(now = Date.now()): Promise<void> {
    const { signingKey } = this.database;
    const { count } = await signingKey.deleteMany({ where: { retiredAt: { lt: new Date(now - RETIREMENT_MS) } } });
    const isDue = await signingKey.count({
      where: { retiredAt: null, createdAt: { lt: new Date(now - ROTATION_MS) } },
    });
    if (isDue) await this.rotate();
    else if (count > 0) await this.#change(() => Promise.resolve());
  }

  async sign(claims: JWTPayload, typ: string): Promise<string> {
    const [key] = await this.all();
    return new SignJWT(claims).setProtectedHeader({ alg: SIGNING_ALGORITHM, kid: key!.kid, typ }).sign(key!);
  }

  #change(write: () => Promise<void>): Promise<JWK[]> {
    const earlier = this.#loaded?.catch(() => undefined);
    const loading = Promise.resolve(earlier)
      .then(write)
      .then(() => this.#read());
    loading.catch(() => this.#loaded === loading && (this.#loaded = undefined));
    return (this.#loaded = loading);
  }

  async #read(): Promise<JWK[]> {
    const rows = await this.database.signingKey.findMany({ orderBy: { createdAt: "desc" } });
    if (rows.length === 0) return this.#add().then(() => this.#read());
    rows.sort((a, b) => Number(a.retiredAt !== null) - Number(b.retiredAt !== null));
    return rows.map(({ id, key }) => JSON.parse(this.vault.unseal(key, id)) as JWK);
  }

  async #add(): Promise<void> {
    const id = newId();
    const { privateKey } = await generateKeyPair(SIGNING_ALGORITHM, { extractable: true });
    const key = { ...(await exportJWK(privateKey)), kid: id, alg: SIGNING_ALGORITHM, use: "sig" };
    await this.database.$transaction([
      this.database.signingKey.updateMany({ where: { retiredAt: null }, data: { retiredAt: new Date() } }),
      this.database.signingKey.create({ data: { id, key: this.vault.seal(JSON.stringify(key), id) } }),
    ]);
  }
}

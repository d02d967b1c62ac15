import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from "node:crypto";
import type { Database } from "./database";

const FORMAT = "v1.";
const IV_BYTES = 12;
const TAG_BYTES = 16;

/** Encrypts the secrets that must be read back, and derives every other key from the root secret. */
export class Vault {
  readonly #rootSecret: string;
  readonly #key: Buffer;

  constructor(rootSecret: string) {
    this.#rootSecret = rootSecret;
    this.#key = this.derive("encryption");
  }

  derive(purpose: string): Buffer {
    return Buffer.from(hkdfSync("sha256", this.#rootSecret, "mcp-fleet", purpose, 32));
  }

  /** `owner` is authenticated with the text, so that a sealed value cannot be moved to another row. */
  seal(text: string, owner: string): string {
    const iv = randomBytes(IV_BYTES);
    const cipher = createCipheriv("aes-256-gcm", this.#key, iv).setAAD(Buffer.from(owner));
    const encrypted = Buffer.concat([cipher.update(text, "utf8"), cipher.final()]);
    return FORMAT + Buffer.concat([iv, cipher.getAuthTag(), encrypted]).toString("base64url");
  }

  unseal(sealed: string, owner: string): string {
    const bytes = Buffer.from(sealed.slice(FORMAT.length), "base64url");
    const decipher = createDecipheriv("aes-256-gcm", this.#key, bytes.subarray(0, IV_BYTES), {
      authTagLength: TAG_BYTES,
    });
    decipher.setAAD(Buffer.from(owner)).setAuthTag(bytes.subarray(IV_BYTES, IV_BYTES + TAG_BYTES));
    return Buffer.concat([decipher.update(bytes.subarray(IV_BYTES + TAG_BYTES)), decipher.final()]).toString();
  }
}

/** Ties a database to its secret at the first start, and refuses another secret later. */
export async function checkSecret(database: Database, vault: Vault): Promise<void> {
  const name = "secret-fingerprint";
  const value = vault.derive("fingerprint").toString("hex");
  const saved = await database.setting.upsert({ where: { name }, create: { name, value }, update: {} });
  if (saved.value !== value) {
    throw new Error("FLEET_SECRET is not the secret that this database was encrypted with.");
  }
}

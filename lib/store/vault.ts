import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from "node:crypto";

export const FINGERPRINT_SETTING = "secret-fingerprint";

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

  /** Saved at the first start, to tie the database to its secret. */
  get fingerprint(): string {
    return this.derive("fingerprint").toString("hex");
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

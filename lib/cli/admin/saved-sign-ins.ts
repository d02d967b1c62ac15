import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { z } from "zod";

const savedSignIns = z.array(z.object({ url: z.string(), token: z.string() }));
type SignIn = z.output<typeof savedSignIns>[number];

/** The terminal's sign-ins, one for each gateway, the latest first. Only their owner can read them. */
export class SavedSignIns {
  readonly #path: string;

  constructor(dataDir: string) {
    this.#path = join(dataDir, "connect", "terminal.json");
  }

  list(): SignIn[] {
    try {
      return existsSync(this.#path) ? savedSignIns.parse(JSON.parse(readFileSync(this.#path, "utf8"))) : [];
    } catch {
      throw new Error(`${this.#path} cannot be read. Delete it, and sign in again.`);
    }
  }

  /** Without a token, the gateway is forgotten. */
  save(url: string, token?: string): void {
    const all = [...(token ? [{ url, token }] : []), ...this.list().filter((one) => one.url !== url)];
    const draft = `${this.#path}.${process.pid}`;
    mkdirSync(dirname(this.#path), { recursive: true, mode: 0o700 });
    writeFileSync(draft, JSON.stringify(all), { mode: 0o600 });
    renameSync(draft, this.#path);
  }
}

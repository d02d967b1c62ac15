import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { writePrivateJson } from "../private-file";

const savedSignIns = z.array(z.object({ url: z.string(), token: z.string() }));
export type SignIn = z.output<typeof savedSignIns>[number];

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
  save(url: string, token?: string): Promise<void> {
    const all = [...(token ? [{ url, token }] : []), ...this.list().filter((one) => one.url !== url)];
    return writePrivateJson(this.#path, all);
  }
}

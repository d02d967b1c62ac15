import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { ClientIdentity } from "@/lib/network/oauth-client";
import { hashToken } from "@/lib/store/tokens";
import type { Provider } from "@/lib/upstream/auth/discover-provider";
import type { Tokens } from "@/lib/upstream/auth/provider-client";
import { writePrivateJson } from "../private-file";

export interface SavedSignIn {
  provider: Provider;
  identity: ClientIdentity;
  tokens: Tokens;
}

/** One route's sign-in, readable by its owner alone. Several `connect` processes may share it. */
export class TokenFile {
  readonly #path: string;

  constructor(dataDir: string, url: string) {
    this.#path = join(dataDir, "connect", `${hashToken(url).slice(0, 32)}.json`);
  }

  read(): SavedSignIn | undefined {
    try {
      const saved = JSON.parse(readFileSync(this.#path, "utf8")) as SavedSignIn;
      return saved.tokens.access ? saved : undefined;
    } catch {
      return undefined;
    }
  }

  write(saved: SavedSignIn): Promise<void> {
    return writePrivateJson(this.#path, saved);
  }
}

// What one server's sandbox has refused it. Hosts are seen as they are asked for; files only in what the server says.
import { stat } from "node:fs/promises";
import { dirname, normalize } from "node:path";
import { LRUCache } from "lru-cache";
import { LIMITS } from "@/lib/contracts/limits";
import type { SandboxRefusal } from "@/lib/contracts/sandbox";
import { AddressBook } from "./address-book";
import type { AllowedHosts } from "./allowed-hosts";
import { accessTo, obstacleTo, type Guarded, type Mount } from "./mounts";
import { realPathOf } from "./paths";

type Refusal = Pick<SandboxRefusal, "kind" | "subject" | "grant">;

/** What the server's latest process was started with. */
export interface Bounds {
  mounts: Mount[];
  guarded: Guarded;
  /** Undefined where it has the whole network. */
  hosts: AllowedHosts | undefined;
}

const NOT_FOUND =
  /ENOENT|EPERM|EACCES|no such file|not found|not exist|cannot (find|access)|can't open|not permitted|denied|not a valid/i;
const READ_ONLY = /EROFS|read-only file system/i;
const PATH = /(['"`])(\/[^'"`\n]{1,1024})\1|(?:^|[\s(=]|file:\/\/)(\/[^\s'"`:,;()]{1,1024})/g;
const NOT_CONNECTED = /(?:ECONNREFUSED|ENETUNREACH|dial tcp) (\d+\.\d+\.\d+\.\d+):(\d+)/;
const TEXT_CHARS = 2000;
const MOST_LOOKUPS = 20;

export class Refusals {
  readonly book = new AddressBook();
  bounds: Bounds | undefined;
  readonly #seen = new LRUCache<string, SandboxRefusal>({ max: LIMITS.sandboxRefusals });
  #lookups = 0;

  constructor(private readonly changed: () => void) {}

  /** The latest first. */
  get all(): SandboxRefusal[] {
    return [...this.#seen.values()];
  }

  noteHost(host: string, port?: number): void {
    // Another port is most likely a database, or a program on this machine, and only that one should be opened.
    const subject = port && port !== 80 && port !== 443 ? `${host}:${port}` : host;
    this.#note({ kind: "host", subject, grant: subject });
  }

  /** A line of its output, or a tool's error. */
  hear(text: string): void {
    const { bounds } = this;
    if (!bounds) return;
    const said = text.slice(0, TEXT_CHARS);
    const [, address, port] = NOT_CONNECTED.exec(said) ?? [];
    if (address && bounds.hosts) this.noteHost(this.book.hostAt(address), Number(port));
    const isWrite = READ_ONLY.test(said);
    if (!isWrite && !NOT_FOUND.test(said)) return;
    for (const [, , inQuotes, plain] of said.matchAll(PATH)) {
      if (this.#lookups >= MOST_LOOKUPS) return;
      this.#lookups++;
      void this.#notePath(normalize(inQuotes ?? plain!.replace(/\.$/, "")), isWrite, bounds)
        .catch(() => undefined)
        .finally(() => this.#lookups--);
    }
  }

  /** Only what is really there counts, since the server would otherwise have failed without a sandbox too. */
  async #notePath(path: string, isWrite: boolean, { mounts, guarded }: Bounds): Promise<void> {
    const access = accessTo(path, mounts);
    if (access === "write" || (access === "read" && !isWrite)) return;
    const isFolder = await stat(path).then(
      (found) => found.isDirectory(),
      () => (isWrite ? false : undefined),
    );
    if (isFolder === undefined) return;
    for (const grant of isFolder ? [path] : [dirname(path), path]) {
      const source = await realPathOf(grant);
      const isTooWide = !isFolder && grant !== path && dirname(grant) === "/";
      if (source && !isTooWide && !obstacleTo(source, guarded))
        return this.#note({ kind: isWrite ? "write" : "read", subject: path, grant });
    }
  }

  #note(refusal: Refusal): void {
    const key = `${refusal.kind} ${refusal.grant}`;
    const count = (this.#seen.get(key)?.count ?? 0) + 1;
    this.#seen.set(key, { ...refusal, count, lastAt: new Date().toISOString() });
    if (count === 1) this.changed();
  }
}

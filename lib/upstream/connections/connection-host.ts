import type { Catalog, Lists } from "@/lib/protocol/catalog";
import type { Caller } from "@/lib/protocol/exchange";
import type { Own, OwnCredentials } from "../auth/own-credentials";
import type { Log } from "../channels/channel";
import type { Connector } from "../connector";
import type { Fault } from "../fault";
import type { Introduction } from "../links/link";

export interface Owner {
  /** The caller's or session's id, or "shared". */
  id: string;
  name: string;
  isShared: boolean;
  /** Whose credentials the server is sent. Nobody's, on a shared connection. */
  caller?: Caller;
  /** Set where the server takes personal values or a client's headers. */
  own?: Own;
  introduction: Introduction;
}

/** What a connection needs from the pool, and tells it. */
export interface ConnectionHost {
  connector: Connector;
  ownCredentials: OwnCredentials;
  log: Log;
  catalog(): Catalog | undefined;
  listed(owner: string, before: Lists | undefined, after: Lists): void;
  listsChanged: () => void;
  drifted: () => void;
  opened(): void;
  /** Gives the fault for the caller. */
  failedToOpen(fault: Fault): Fault;
  /** A call's error says that another process of this server holds what it needs. */
  conflicted(text: string): void;
  neededOtherEra(fault: Fault): void;
  /** Set while a process of the gateway's own is reading the catalog. */
  catalogReading(): Promise<unknown> | undefined;
  /** What is known of the server's starts. */
  readonly habits: { asksForRoots?: boolean; patience: number };
  installing: (isInstalling: boolean) => void;
  lost(): void;
  closed(): void;
  sessionsChanged(): void;
}

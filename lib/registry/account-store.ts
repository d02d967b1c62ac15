import type { Database } from "@/lib/store/database";
import type { DeferredWrites } from "@/lib/store/deferred-writes";
import type { EventBus } from "@/lib/store/event-bus";
import type { Vault } from "@/lib/store/vault";
import type { Snapshot } from "./snapshot";

/** A null user stands for the server's shared account. */
export interface Holder {
  serverId: string;
  userId: string | null;
}

function idOf({ serverId, userId }: Holder): string {
  return `${serverId}:${userId ?? "shared"}`;
}

/** What we hold at servers' providers: accounts, and our own registrations. Encrypted at rest, and read from memory. */
export class AccountStore<Account, Client> {
  readonly #accounts = new Map<string, Holder & { account: Account }>();
  readonly #clients = new Map<string, Client>();

  constructor(
    private readonly database: Database,
    private readonly vault: Vault,
    private readonly events: EventBus,
    private readonly deferred: DeferredWrites,
  ) {}

  async load(): Promise<void> {
    for (const { id, content, ...holder } of await this.database.connectedAccount.findMany())
      this.#accounts.set(id, { ...holder, account: JSON.parse(this.vault.unseal(content, id)) as Account });
    for (const { serverId, content } of await this.database.serverClient.findMany())
      this.#clients.set(serverId, JSON.parse(this.vault.unseal(content, serverId)) as Client);
  }

  account(holder: Holder): Account | undefined {
    return this.#accounts.get(idOf(holder))?.account;
  }

  accountsAt(serverId: string): Account[] {
    return [...this.#accounts.values()].filter((held) => held.serverId === serverId).map(({ account }) => account);
  }

  /** Memory comes first: a rotated refresh token must not be lost because the disk is full. */
  async saveAccount(holder: Holder, account: Account | undefined): Promise<void> {
    const id = idOf(holder);
    if (account) this.#accounts.set(id, { ...holder, account });
    else this.#accounts.delete(id);
    this.events.emit("accounts");
    await this.deferred.write(`account ${id}`, () => this.#writeAccount(id, holder, account));
  }

  async #writeAccount(id: string, holder: Holder, account: Account | undefined): Promise<void> {
    if (!account) return void (await this.database.connectedAccount.deleteMany({ where: { id } }));
    const content = this.vault.seal(JSON.stringify(account), id);
    await this.database.connectedAccount.upsert({
      where: { id },
      create: { id, ...holder, content },
      update: { content },
    });
  }

  client(serverId: string): Client | undefined {
    return this.#clients.get(serverId);
  }

  async saveClient(serverId: string, client: Client | undefined): Promise<void> {
    if (client) this.#clients.set(serverId, client);
    else this.#clients.delete(serverId);
    await this.deferred.write(`client ${serverId}`, () => this.#writeClient(serverId, client));
  }

  async #writeClient(serverId: string, client: Client | undefined): Promise<void> {
    if (!client) return void (await this.database.serverClient.deleteMany({ where: { serverId } }));
    const content = this.vault.seal(JSON.stringify(client), serverId);
    await this.database.serverClient.upsert({
      where: { serverId },
      create: { serverId, content },
      update: { content },
    });
  }

  /** The rows of a deleted server or user went with it. */
  forgetDeleted({ servers, users }: Snapshot): void {
    for (const [id, { serverId, userId }] of this.#accounts)
      if (!servers.has(serverId) || (userId && !users.has(userId))) this.#accounts.delete(id);
    for (const serverId of this.#clients.keys()) if (!servers.has(serverId)) this.#clients.delete(serverId);
  }
}

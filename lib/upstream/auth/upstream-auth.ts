import { LRUCache } from "lru-cache";
import { isPersonal, needsSignIn } from "@/lib/contracts/grant-kinds";
import type { Caller } from "@/lib/protocol/exchange";
import type { Holder } from "@/lib/inventory/account-store";
import { isRemote, type ServerSettings, type Target } from "@/lib/inventory/records";
import { Fault } from "../fault";
import { AccountCredentials, accountOf } from "./account-credentials";
import type { Credentials } from "./credentials";
import { MintedCredentials } from "./minted-credentials";
import { SecuredServer, type AuthParts } from "./secured-server";

type AnyServer = ServerSettings & { id?: string };

const NO_USER =
  "It needs a person's own account, and this caller belongs to no user. Sign in by OAuth, or use a key that has an owner.";

/** Chooses the credentials for each connection to a remote server. */
export class UpstreamAuth {
  readonly #secured = new WeakMap<Target, { server: SecuredServer; minted: LRUCache<string, Credentials> }>();

  constructor(readonly parts: AuthParts) {}

  securedOf({ id, target }: AnyServer): SecuredServer | undefined {
    if (!isRemote(target) || !target.auth) return undefined;
    if (!this.#secured.has(target))
      this.#secured.set(target, {
        server: new SecuredServer(this.parts, id, target),
        minted: new LRUCache({ max: 1000 }),
      });
    return this.#secured.get(target)!.server;
  }

  /** Without a caller, they are for the gateway's own reading of the catalog. */
  credentialsFor(settings: AnyServer, given: Caller | undefined): Credentials | undefined {
    const server = this.securedOf(settings);
    if (!server) return undefined;
    const { auth } = server;
    const caller = isPersonal(auth) ? given : undefined;
    if (needsSignIn(auth) && caller) return this.#ofUser(server, settings.name, caller);
    if (auth.grant === "authorization_code") return this.#ofGateway(server);
    // A provider must not be told that a stranger is somebody.
    if (caller?.kind === "anonymous" && auth.grant !== "signed_header")
      throw new Fault("account", "It serves only callers who have signed in.");

    const { minted } = this.#secured.get(settings.target)!;
    const key = caller ? `${caller.id} ${caller.userId}` : "";
    if (!minted.has(key)) minted.set(key, new MintedCredentials(server, caller));
    return minted.get(key);
  }

  #ofUser(server: SecuredServer, name: string, { userId }: Caller): Credentials {
    if (!userId) throw new Fault("account", NO_USER);
    const link = `${this.parts.origins.publicUrl}/connect/${name}`;
    const missing = (reason: string): Fault =>
      new Fault("account", `Your account for it ${reason}. Connect it at ${link} and try again.`, { link });
    return new AccountCredentials(server, () => ({ serverId: server.id!, userId }), missing, false);
  }

  /** The shared account. Where each user has their own, the catalog is read with an admin's. */
  #ofGateway(server: SecuredServer): Credentials {
    const serverId = server.id ?? "";
    const isShared = !isPersonal(server.auth);
    const holder = (): Holder | undefined => {
      if (isShared) return { serverId, userId: null };
      const admins = [...this.parts.inventory.snapshot.users.values()].filter(
        ({ role, enabled }) => role === "admin" && enabled,
      );
      return admins.map(({ id }) => ({ serverId, userId: id })).find((one) => accountOf(server, one));
    };
    const subject = isShared ? "Its shared account" : "The admin's account that reads its catalog";
    const detail = "An admin connects it on the server's page.";
    return new AccountCredentials(
      server,
      holder,
      (reason) => new Fault("auth", `${subject} ${reason}.`, { detail }),
      true,
    );
  }
}

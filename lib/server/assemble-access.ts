import type { Logger } from "pino";
import { AccessTokens } from "@/lib/access/access-tokens";
import { Accounts } from "@/lib/access/accounts";
import { Admission } from "@/lib/access/admission";
import { ApiTokenUsage } from "@/lib/access/api-token-usage";
import { OutsideTokens } from "@/lib/access/outside-tokens";
import { Refusals } from "@/lib/access/refusals";
import { SecondFactors } from "@/lib/access/second-factors";
import { SignInThrottle } from "@/lib/access/sign-in-throttle";
import { UserSecrets } from "@/lib/access/user-secrets";
import type { AuditTrail } from "@/lib/activity/audit-trail";
import type { Fleet } from "@/lib/api/fleet";
import { Outbound } from "@/lib/network/guarded-fetch";
import type { Origins } from "@/lib/network/origins";
import { AuthorizationServer } from "@/lib/oauth/authorization-server";
import { OAuthClients } from "@/lib/oauth/clients";
import { Grants } from "@/lib/oauth/grants";
import { OAuthRecords } from "@/lib/oauth/records";
import { AccountStore } from "@/lib/inventory/account-store";
import type { Inventory } from "@/lib/inventory/inventory";
import { SsoTokenStore } from "@/lib/inventory/sso-tokens";
import type { Database } from "@/lib/store/database";
import type { DeferredWrites } from "@/lib/store/deferred-writes";
import type { EventBus } from "@/lib/store/event-bus";
import type { Peers } from "@/lib/store/peers";
import { SigningKeys } from "@/lib/store/signing-keys";
import type { Vault } from "@/lib/store/vault";
import { AccountLinking } from "@/lib/upstream/auth/account-linking";
import type { Account, Registration } from "@/lib/upstream/auth/secured-server";
import { UpstreamAuth } from "@/lib/upstream/auth/upstream-auth";
import type { Settings } from "./settings";

interface Base {
  database: Database;
  deferred: DeferredWrites;
  vault: Vault;
  inventory: Inventory;
  events: EventBus;
  audit: AuditTrail;
  origins: Origins;
  logger: Logger;
  settings: Settings;
  peers: Peers;
}

interface Access extends Pick<
  Fleet,
  "accounts" | "userSecrets" | "secondFactors" | "oauth" | "linking" | "tokenUsage"
> {
  admission: Admission;
  tokens: AccessTokens;
  upstreamAuth: UpstreamAuth;
}

/** Wires all that deals in credentials: people's, clients', and ours toward servers. */
export async function assembleAccess(base: Base): Promise<Access> {
  const { database, vault, inventory, events, peers, settings } = base;
  const outbound = new Outbound(() => inventory.snapshot.policy.oauth.allowedHosts);
  const [tokens, refusals, signingKeys] = [
    await AccessTokens.open(database, inventory, peers),
    new Refusals(events),
    new SigningKeys(database, vault),
  ];
  const [throttle, secondFactors] = [new SignInThrottle(peers), new SecondFactors(database, vault, peers)];

  const store = new AccountStore<Account, Registration>(database, vault, events, base.deferred, peers);
  await Promise.all([store.reloadAccounts(), store.reloadClients()]);
  inventory.onChange((snapshot, { servers, users }) => {
    if (servers.length + users.length > 0) store.forgetDeleted(snapshot);
  });
  const upstreamAuth = new UpstreamAuth({
    ...base,
    store,
    signingKeys,
    outbound,
    ssoTokens: new SsoTokenStore(database, vault, peers),
  });
  const tokenUsage = new ApiTokenUsage(database, events, base.logger);
  const accounts = new Accounts({ ...base, secondFactors, throttle, tokenUsage }, settings.adminToken);
  return {
    tokens,
    upstreamAuth,
    secondFactors,
    linking: new AccountLinking(upstreamAuth),
    accounts,
    tokenUsage,
    userSecrets: new UserSecrets(database, throttle),
    admission: new Admission({
      ...base,
      tokens,
      refusals,
      outside: new OutsideTokens(outbound),
      isAdminToken: (text) => accounts.isAdminToken(text),
    }),
    oauth: new AuthorizationServer({
      ...base,
      tokens,
      refusals,
      signingKeys,
      outbound,
      clients: new OAuthClients(database, vault, tokens, events),
      grants: new Grants(database, tokens, events),
      records: new OAuthRecords(database, vault),
    }),
  };
}

// What the console's thread may ask of the serving thread.
import type { SsoProfile } from "@/lib/access/single-sign-on";
import { ssoProviderOf, type SsoFlow } from "@/lib/access/sso-provider";
import type { AccountCalls } from "@/lib/api/backend";
import type { Fleet } from "@/lib/api/fleet";
import type { SsoSettings } from "@/lib/contracts/settings";
import { authOf } from "@/lib/inventory/records";
import { toResponseData, type ResponseData } from "@/lib/network/fetch-data";
import type { JsonObject } from "@/lib/protocol/json";
import { Unwritable } from "@/lib/store/write-health";

export interface GatewayCalls extends AccountCalls {
  ssoSettings(): SsoSettings | undefined;
  /** The console holds the flow between calls, so nothing is left here if it dies. */
  ssoFetch(flow: SsoFlow, url: string, init: RequestInit): Promise<{ flow: SsoFlow; response: ResponseData }>;
  ssoProfile(flow: SsoFlow, idClaims: JsonObject, accessToken: string | undefined): Promise<SsoProfile>;
  noteSsoFailure(cause: string): void;
}

export function gatewayCalls({ accounts, userSecrets, inventory, oauth, allNodes, events }: Fleet): GatewayCalls {
  const { outbound, refusals } = oauth.parts;
  return {
    signIn: (given, address) =>
      accounts.signIn(given, address).catch((error: unknown) => {
        if (error instanceof Unwritable) return "unwritable" as const;
        throw error;
      }),
    async signInBySso(profile, address) {
      const result = await accounts.signInBySso(profile, address);
      const { snapshot } = inventory;
      const user = "email" in result ? snapshot.userWithEmail(result.email) : undefined;
      if (!user) return result;
      // A server with enterprise-managed authorization may have been waiting for this sign-on.
      for (const server of snapshot.servers.values()) {
        if (authOf(server)?.grant !== "id_jag") continue;
        events.emit("accounts");
        if (user.role === "admin") await allNodes.readCatalog(server.id);
      }
      return result;
    },
    noteBrokenSso: (address) => accounts.noteBrokenSso(address),
    signOut: (signInId, address) => accounts.signOut(signInId, address),
    needsSetup: () => Promise.resolve(accounts.needsSetup),
    async viewerOf(signInId) {
      const actor = await accounts.actorBySignIn(signInId);
      if (!actor) return undefined;
      const [{ id, email, role }, { isAdmin, seesAll }] = [actor.user!, actor];
      return { id, email, role, isAdmin, seesAll };
    },
    invitee: (token) => userSecrets.invitee(token),
    ssoSettings: () => inventory.snapshot.policy.sso ?? undefined,
    async ssoFetch(flow, url, init) {
      const response = await ssoProviderOf(flow, outbound).fetch(url, init);
      return { flow, response: await toResponseData(response) };
    },
    ssoProfile: (flow, idClaims, accessToken) => ssoProviderOf(flow, outbound).profileOf(idClaims, accessToken),
    noteSsoFailure: (cause) => refusals.note("/login", "sso_failed", cause),
  };
}

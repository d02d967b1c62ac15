// Gives oidc-provider its storage.
import Provider, { errors, type Adapter, type AdapterFactory, type ClientMetadata } from "oidc-provider";
import { LIMITS } from "@/lib/contracts/limits";
import { isDanglingReference } from "@/lib/store/database";
import type { OAuthParts } from "../parts";
import { alignRequest } from "./align-request";
import { stateOf } from "./request-state";

function recordAdapter(parts: OAuthParts, kind: string): Adapter {
  const { records, settings } = parts;
  // Clients with several processes refresh with one token at nearly the same time.
  const graceMs = kind === "RefreshToken" ? settings.refreshGraceMs : 0;
  return {
    upsert: (id, payload, seconds) =>
      records.save(kind, id, payload, seconds).catch((error: unknown) => {
        throw isDanglingReference(error) ? new errors.InvalidGrant("the access was revoked meanwhile") : error;
      }),
    async find(id) {
      const payload = await records.find(kind, id, graceMs);
      if (payload && Provider.ctx) alignRequest(parts, Provider.ctx, payload);
      return payload;
    },
    findByUid: (uid) => records.findByAlias(kind, uid),
    findByUserCode: (code) => records.findByAlias(kind, code),
    destroy: (value) => records.delete(kind, { value }),
    revokeByGrantId: (grantId) => records.delete(kind, { grantId }),
    async consume(id) {
      // Two requests may both have read it as unused.
      if (!(await records.consume(kind, id)) && graceMs === 0)
        throw new errors.InvalidGrant("it was used twice at once");
    },
  };
}

function clientAdapter({ clients }: OAuthParts): Partial<Adapter> {
  return {
    async upsert(_id, metadata) {
      if (JSON.stringify(metadata).length > LIMITS.clientMetadataChars)
        throw new errors.InvalidClientMetadata(`the metadata is limited to ${LIMITS.clientMetadataChars} characters`);
      await clients.save(metadata as ClientMetadata, "self");
    },
    async find(id) {
      const client = await clients.find(id);
      if (client && Provider.ctx) stateOf(Provider.ctx).clients.set(id, client);
      // The document itself is what counts; our row only holds its grants.
      return client?.source === "document" ? undefined : client?.metadata;
    },
    destroy: (id) => clients.delete(id),
  };
}

/** Grants are made by the consent page, so the provider only reads and revokes them. */
function grantAdapter({ grants }: OAuthParts): Partial<Adapter> {
  return {
    async find(id) {
      const grant = await grants.find(id);
      if (!grant) return undefined;
      const { userId: accountId, clientId, resource, scope, openidScope, expiresAt } = grant;
      const granted = { openid: { scope: openidScope }, resources: resource ? { [resource]: scope } : undefined };
      return { jti: id, kind: "Grant", accountId, clientId, exp: Math.ceil(expiresAt.getTime() / 1000), ...granted };
    },
    destroy: async (id) => void (await grants.revoke({ id })),
  };
}

export function createAdapter(parts: OAuthParts): AdapterFactory {
  return (kind) => ({
    ...recordAdapter(parts, kind),
    ...(kind === "Client" && clientAdapter(parts)),
    ...(kind === "Grant" && grantAdapter(parts)),
  });
}

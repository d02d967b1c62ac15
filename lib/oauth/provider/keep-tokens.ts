import { errors } from "oidc-provider";
import { isDanglingReference } from "@/lib/store/database";
import { claimsIn } from "@/lib/access/unverified-claims";
import { objectOf, stringOf } from "@/lib/protocol/json";
import type { OAuthParts } from "../parts";
import { routeAt } from "../targets";
import { stateOf, type Context, type Middleware } from "./request-state";

async function keep(parts: OAuthParts, baseUrl: string, context: Context, token: string): Promise<void> {
  const { client, entities } = context.oidc;
  const issued = (entities.AccessToken ?? entities.ClientCredentials)!;
  const grant = entities.AccessToken?.grantId ? await parts.grants.find(entities.AccessToken.grantId) : null;
  if (entities.AccessToken?.grantId && !grant) throw new errors.InvalidGrant();
  const { subject } = stateOf(context);
  const claims = claimsIn(token);
  const expiresAt = new Date(claims ? claims.exp! * 1000 : Date.now() + issued.expiration * 1000);
  if (claims) {
    await parts.tokens.add(token, {
      clientId: client!.clientId,
      clientName: client!.clientName ?? client!.clientId,
      routeId: subject?.routeId ?? routeAt(parts, baseUrl, String(claims.aud))!.id,
      scope: issued.scope ?? "",
      userId: grant?.userId ?? null,
      grantId: grant?.id ?? null,
      parentId: subject?.id ?? null,
      expiresAt,
    });
  }
  const refreshableUntil = new Date((entities.RefreshToken?.exp ?? 0) * 1000);
  if (grant) await parts.grants.extend(grant, refreshableUntil > expiresAt ? refreshableUntil : expiresAt);
  await parts.clients.noteUse(client!.clientId);
}

/** The provider keeps no record of a JWT. We do, before it is handed out, so that it can be revoked. */
export function keepTokens(parts: OAuthParts, baseUrl: string): Middleware {
  return async (context, next) => {
    await next();
    const token = context.oidc?.route === "token" ? stringOf(objectOf(context.body).access_token) : undefined;
    if (!token) return;
    await keep(parts, baseUrl, context, token).catch((error: unknown) => {
      if (error instanceof errors.InvalidGrant || isDanglingReference(error)) {
        context.status = 400;
        context.body = { error: "invalid_grant", error_description: "the access was revoked meanwhile" };
        return;
      }
      parts.logger.error({ err: error }, "A token could not be saved");
      context.status = 500;
      context.body = { error: "server_error", error_description: "the token could not be saved" };
    });
  };
}

import type { EventEmitter } from "node:events";
import type { Client, errors } from "oidc-provider";
import { STRANGER, type AuditEntry } from "@/lib/activity/audit-trail";
import { clientAddress } from "@/lib/network/client-address";
import type { OAuthParts } from "../parts";
import type { Context } from "./request-state";

const ACTIONS = { create: "oauth-client.register", update: "oauth-client.update", delete: "oauth-client.delete" };

/** Records what clients do to their own registrations. Anyone can register, so the actor counts as a stranger. */
export function auditRegistrations({ audit, settings }: OAuthParts, provider: EventEmitter): void {
  for (const [verb, action] of Object.entries(ACTIONS)) {
    const record = ({ req }: Context, entry: Partial<AuditEntry>): void =>
      void audit.record({ actor: STRANGER, address: clientAddress(req, settings.trustProxy), action, ...entry });
    provider.on(`registration_${verb}.success`, (context: Context, { clientId, clientName }: Client) =>
      record(context, { target: clientName ?? clientId, details: { id: clientId } }),
    );
    provider.on(`registration_${verb}.error`, (context: Context, { error }: errors.OIDCProviderError) =>
      record(context, { outcome: "refused", details: { reason: error } }),
    );
  }
}

import { z } from "zod";
import { MASK } from "@/lib/contracts/mask";
import { Problem } from "@/lib/contracts/problem";
import {
  aboutView,
  searchStatus,
  settingsPatch,
  settingsView,
  webhookQuery,
  type SettingsView,
  type WebhookSettings,
} from "@/lib/contracts/settings";
import { appsOriginFor } from "@/lib/network/apps-origin";
import { GATEWAY_INFO } from "@/lib/protocol/identity";
import { changePolicy, mergeSearch, renewRegistrationToken, unreadableDocumentOf } from "@/lib/inventory/policy";
import { maskWebhookUrl } from "@/lib/inventory/webhook-urls";
import type { Fleet } from "../fleet";
import { operation } from "../operation";
import { isLocalRequest } from "../local-request";

function viewWebhook(webhook: WebhookSettings | null): WebhookSettings | null {
  return webhook && { url: maskWebhookUrl(webhook.url), secret: webhook.secret ? MASK : null };
}

async function viewSettings({ retention, inventory }: Fleet): Promise<SettingsView> {
  const { policy } = inventory.snapshot;
  const { oauth, sso, alerts, approvals, registries, registrationTokenHash } = policy;
  return {
    retention: await retention.read(),
    registries,
    search: policy.search,
    oauth: {
      ...oauth,
      hasRegistrationToken: registrationTokenHash !== null,
      unreadableDocument: unreadableDocumentOf(policy),
    },
    sso: sso && { ...sso, clientSecret: MASK },
    alerts: { ...alerts, webhook: viewWebhook(alerts.webhook) },
    approvals: { ...approvals, webhook: viewWebhook(approvals.webhook) },
  };
}

export const settingsOperations = [
  operation({
    method: "GET",
    path: "/about",
    summary: "Get the version and the public address",
    permission: "member",
    response: aboutView,
    run: ({ fleet, actor, baseUrl, request }) => ({
      version: GATEWAY_INFO.version,
      url: baseUrl,
      ownCommand: fleet.ownCommand,
      isLocal: isLocalRequest({ fleet, request, baseUrl }),
      hasAdminToken: actor.isAdmin && fleet.settings.hasAdminToken,
      appsUrl: appsOriginFor(new URL(request.url).origin, fleet.settings.appsUrl) ?? null,
    }),
  }),
  operation({
    method: "GET",
    path: "/settings",
    summary: "Get the settings that are kept in the database",
    permission: "admin",
    response: settingsView,
    run: ({ fleet }) => viewSettings(fleet),
  }),
  operation({
    method: "PATCH",
    path: "/settings",
    summary: "Change settings; a shorter retention deletes calls at once",
    permission: "admin",
    body: settingsPatch,
    response: settingsView,
    async run({ fleet, body }) {
      if (body.search)
        await fleet.embeddings.refuseUnusable(mergeSearch(fleet.inventory.snapshot.policy.search, body.search));
      if (body.oauth || body.search || body.alerts || body.approvals || body.registries || body.sso !== undefined)
        await fleet.inventory.write((writer) => changePolicy(writer, body));
      if (body.registries) await fleet.discover.forgetOthers();
      if (body.retention) await fleet.retention.change(body.retention);
      return viewSettings(fleet);
    },
  }),
  operation({
    method: "GET",
    path: "/search-status",
    summary: "Tell how far the search by meaning is",
    permission: "admin",
    response: searchStatus,
    run: ({ fleet }) => fleet.embeddings.status,
  }),
  operation({
    method: "POST",
    path: "/settings/webhook-test",
    summary: "Send a test event to a webhook",
    permission: "admin",
    query: webhookQuery,
    response: z.object({ error: z.string().nullable().describe("Null if it was delivered.") }),
    async run({ fleet, query }) {
      const { webhook } = fleet.inventory.snapshot.policy[query.of];
      if (!webhook) throw new Problem("conflict", "No webhook is set.");
      return { error: (await fleet.webhooks.test(query.of, webhook)) ?? null };
    },
  }),
  operation({
    method: "POST",
    path: "/settings/registration-token",
    summary: "Make the initial access token for registering clients; it replaces the old one",
    permission: "admin",
    response: z.object({ token: z.string().describe("Shown this once.") }),
    run: async ({ fleet }) => ({ token: await fleet.inventory.write(renewRegistrationToken) }),
  }),
];

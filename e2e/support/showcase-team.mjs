// The showcase's users, groups, tokens, OAuth clients and issuers.
import { initiateDeviceAuthorization } from "openid-client";
import { serveFixture } from "../fixtures/server/http.mjs";
import { authorizationRequest, DEVICE_CODE, ideOf, machineOf, signInFor, statusWith } from "./oauth.mjs";
import { sendModern } from "./raw.mjs";
import { PASSWORD, Visitor } from "./visitor.mjs";

export const MEMBER = { email: "platform@example.com", password: PASSWORD };
export const VIEWER = { email: "auditor@example.com", password: PASSWORD };

function pathOf(address) {
  const { pathname, search } = new URL(address);
  return pathname + search;
}

async function stageGroups(fleet, url) {
  const personal = { TOKEN: { title: "Access token", help: "Make one at https://code.example.com/settings/tokens." } };
  await fleet.addServer({ name: "code-host", url, headers: { Authorization: "Bearer ${personal:TOKEN}" }, personal });
  const route = await fleet.addRoute(["code-host", "tracker", "everything"], { slug: "platform" });
  await fleet.api("POST", "/groups", {
    name: "Platform",
    routes: ["platform", "coding"],
    providerGroups: ["/platform"],
  });
  await fleet.api("POST", "/groups", { name: "Contractors", routes: ["engineering"], scopes: ["read"] });
  await fleet.api("POST", "/groups", { name: "Release bots" });
  for (const holder of ["catalog", "group:Release bots"])
    await fleet.api("PUT", `/servers/code-host/personal/${holder}`, { values: { TOKEN: "made-up" } });
  await fleet.api("POST", "/api-tokens", { name: "Dashboards", role: "viewer" });
  await Visitor.invited(fleet, { email: VIEWER.email, role: "viewer" });
  const member = await Visitor.invited(fleet, { email: MEMBER.email });
  await fleet.api("PATCH", `/users/${member.id}`, { groups: ["Platform", "Contractors"] });
  const own = await fleet.addKey(route, { name: "Cursor at home", owner: MEMBER.email });
  for (const name of ["code-host__inspect", "everything__echo"])
    await sendModern(own, "tools/call", { name, arguments: { message: "hello" } });
}

export async function stageTeam(fleet) {
  const [coding, support] = await Promise.all(["coding", "support"].map((slug) => fleet.get(`/routes/${slug}`)));
  const { invitationUrl } = await fleet.api("POST", "/users", { email: "member@example.com", routes: ["coding"] });
  await fleet.api("POST", "/issuers", { name: "company", issuer: "https://login.example.com", routes: ["support"] });
  await machineOf(fleet, [support], { client_name: "Nightly report" });
  const tracker = await serveFixture();
  await fleet.addServer({ name: "tracker", url: tracker.url, auth: { grant: "authorization_code" } });
  await stageGroups(fleet, tracker.url);

  const ide = await ideOf(fleet, {
    client_name: "Cursor",
    grant_types: ["authorization_code", "refresh_token", DEVICE_CODE],
  });
  await statusWith(support, await signInFor(await Visitor.signedIn(fleet), ide, coding));
  return {
    invitationPath: pathOf(invitationUrl),
    consentPath: pathOf((await authorizationRequest(ide, { resource: coding.url, scope: "mcp write" })).url),
    devicePath: async () =>
      pathOf((await initiateDeviceAuthorization(ide, { resource: coding.url })).verification_uri_complete),
    close: tracker.close,
  };
}

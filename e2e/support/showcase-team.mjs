// The showcase's users, OAuth clients and issuers.
import { initiateDeviceAuthorization } from "openid-client";
import { serveFixture } from "../fixtures/server/http.mjs";
import { authorizationRequest, DEVICE_CODE, ideOf, machineOf, signInFor, statusWith } from "./oauth.mjs";
import { Visitor } from "./visitor.mjs";

function pathOf(address) {
  const { pathname, search } = new URL(address);
  return pathname + search;
}

export async function stageTeam(fleet) {
  const [coding, support] = await Promise.all(["coding", "support"].map((slug) => fleet.get(`/routes/${slug}`)));
  const { invitationUrl } = await fleet.api("POST", "/users", { email: "member@example.com", routes: ["coding"] });
  await fleet.api("POST", "/issuers", { name: "company", issuer: "https://login.example.com", routes: ["support"] });
  await machineOf(fleet, [support], { client_name: "Nightly report" });
  const tracker = await serveFixture();
  await fleet.addServer({ name: "tracker", url: tracker.url, auth: { grant: "authorization_code" } });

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

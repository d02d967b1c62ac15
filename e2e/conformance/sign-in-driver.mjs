// Started by the suite for each client scenario. It plays the admin: registers the server, follows the sign-in links
// that the gateway gives, and calls a tool. All of OAuth is the gateway's doing.
import { Fleet, until } from "../support/fleet.mjs";

const { GATEWAY_URL, MCP_CONFORMANCE_SCENARIO: scenario, MCP_CONFORMANCE_CONTEXT: context = "{}" } = process.env;
const {
  client_id: clientId,
  client_secret: clientSecret,
  private_key_pem: privateKey,
  valid_jwt: jwt,
  idp_id_token: idToken,
  idp_issuer: issuer,
  idp_client_id: idpClientId,
} = JSON.parse(context);
const fleet = Object.assign(new Fleet(), { url: GATEWAY_URL });
const name = `suite-${crypto.randomUUID().slice(0, 8)}`;
/** A person gives up after this many sign-ins that do not help. */
const PATIENCE = 3;

function grantToUse() {
  if (idToken) return "id_jag";
  if (jwt) return "jwt_bearer";
  return scenario.includes("client-credentials") ? "client_credentials" : "authorization_code";
}
const auth = {
  grant: grantToUse(),
  account: "shared",
  clientId,
  clientSecret,
  privateKey,
  assertion: idToken ?? jwt,
  clientMetadataUrl: "https://conformance-test.local/client-metadata.json",
};

async function works() {
  await until(async () => (await fleet.get(`/servers/${name}`)).status !== "starting", 60_000);
  if ((await fleet.get(`/servers/${name}`)).status !== "ready") return false;
  return (
    "result" in
    (await fleet.api("POST", "/playground", {
      server: name,
      method: "tools/call",
      params: { name: "test-tool", arguments: {} },
    }))
  );
}

async function signIn() {
  const { authorizationUrl } = await fleet.api("POST", `/connected-accounts/${name}/sign-in`);
  const back = new URL((await fetch(authorizationUrl, { redirect: "manual" })).headers.get("location"));
  await fleet.api("POST", "/connected-accounts", { query: back.search.slice(1) });
}

if (idToken) await fleet.api("PATCH", "/settings", { sso: { issuer, clientId: idpClientId, clientSecret: "unused" } });
await fleet.api("POST", "/servers", { name, url: process.argv.at(-1), auth });
try {
  for (let signIns = 0; !(await works()); signIns++) {
    if (signIns === PATIENCE) throw new Error((await fleet.get(`/servers/${name}`)).error);
    await signIn();
  }
} finally {
  await fleet.api("DELETE", `/servers/${name}`);
}

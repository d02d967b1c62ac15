// Keycloak, set up only by programs/keycloak/company-realm.json, in each of its three roles.
import { auth } from "@modelcontextprotocol/client";
import { createRemoteJWKSet } from "jose";
import * as openid from "openid-client";
import { generate } from "selfsigned";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { serveProtected } from "../fixtures/outside-provider.mjs";
import { connect } from "../support/clients.mjs";
import {
  authorizationRequest,
  configure,
  latestRefusal,
  OAUTH_ENV,
  sdkAuthProvider,
  statusWith,
  withToken,
} from "../support/oauth.mjs";
import { postModern } from "../support/raw.mjs";
import { stdioFixture } from "../support/servers.mjs";
import { Visitor } from "../support/visitor.mjs";
import { clientOf, sharedFleet } from "../support/vitest.mjs";
import { passPages, startKeycloak } from "./support/keycloak.mjs";

const GATEWAY = { clientId: "gateway", clientSecret: "the-gateway's-secret" };

const fleet = sharedFleet({ env: OAUTH_ENV });
const pems = await generate([{ name: "commonName", value: "keyed" }], { algorithm: "sha256" });
let keycloak, issuer, upstream;

beforeAll(async () => {
  const provider = {};
  upstream = await serveProtected(provider);
  keycloak = await startKeycloak({
    FLEET_URL: fleet.publicUrl,
    SERVER_URL: upstream.url,
    CLIENT_CERTIFICATE: pems.cert.replace(/-----.+?-----|\s/g, ""),
  });
  ({ issuer } = keycloak);
  Object.assign(provider, {
    issuer,
    publicKey: createRemoteJWKSet(new URL(`${issuer}/protocol/openid-connect/certs`)),
  });
  await fleet.api("PATCH", "/settings", { oauth: { allowedHosts: [new URL(issuer).host] } });
});
afterAll(() => Promise.all([keycloak?.close(), upstream?.close()]));

/** In a browser that Keycloak has not seen. Gives the URL that it is sent back to. */
async function signInAs(username, url) {
  const visitor = new Visitor(fleet);
  const isBack = ({ pathname }) => pathname.endsWith("/callback");
  return passPages(visitor, await visitor.follow(url, isBack), username, isBack);
}

async function operate(method, path, body) {
  const operator = await configure(issuer, { client_id: "operator", client_secret: "the-operator's-secret" });
  const { headers } = withToken({}, await openid.clientCredentialsGrant(operator));
  const { status } = await fetch(issuer.replace("/realms/", "/admin/realms/") + path, {
    method,
    headers: { ...headers, "content-type": "application/json" },
    body: JSON.stringify(body),
  });
  return status;
}

describe("as single sign-on", () => {
  const client = { clientId: "console", clientSecret: "the console's secret: 100% +made/up" };

  async function signOn(username) {
    const visitor = new Visitor(fleet);
    await visitor.signIn({}, "sso");
    const end = await passPages(visitor, new URL(issuer), username, ({ pathname }) =>
      ["/keys", "/login"].includes(pathname),
    );
    return end.searchParams.get("error") ?? (await visitor.api("GET", "/account")).user.email;
  }

  test("it lets in an invited person whose address it has verified, and no other", async () => {
    await fleet.api("PATCH", "/settings", { sso: { issuer, ...client } });
    expect(await signOn("alice"), (await latestRefusal(fleet))?.cause).toBe("not-invited");
    for (const email of ["alice@example.com", "bob@example.com"]) await fleet.api("POST", "/users", { email });
    expect([await signOn("alice"), await signOn("bob")]).toEqual(["alice@example.com", "unverified"]);
  });

  test("its groups grant a route, until a sign-in shows that the person has left", async () => {
    await fleet.api("PATCH", "/settings", {
      sso: { issuer, ...client, signUpDomains: ["example.com"], groupsClaim: "groups" },
    });
    const route = await fleet.addRoute([]);
    await fleet.api("POST", "/groups", { name: "Platform", routes: [route.slug], providerGroups: ["/Platform"] });
    const own = await fleet.addKey(route, { owner: await signOn("dave") });
    expect(await statusWith(route, own.key)).toBe(200);
    expect(await operate("DELETE", "/users/dave/groups/platform")).toBe(204);
    await signOn("dave");
    expect(await statusWith(route, own.key)).toBe(403);
  });
});

describe("as a trusted issuer", () => {
  let route, ide;
  beforeAll(async () => {
    const server = await fleet.addServer(stdioFixture());
    const tools = { [`${server.name}/remember`]: { scopes: ["writer"] } };
    const { slug } = await fleet.addRoute([server], { slug: "team", prefix: false, tools });
    route = { slug, url: `${fleet.publicUrl}/mcp/${slug}` };
    ide = await configure(issuer, { client_id: "ide" });
  });

  async function trust(settings) {
    await fleet.api("POST", "/issuers", { name: "company", issuer, routes: [route.slug], ...settings });
    onTestFinished(() => fleet.api("DELETE", "/issuers/company"));
  }

  async function tokensOf(username, scope) {
    const { url, redeem } = await authorizationRequest(ide, { scope });
    return redeem(await signInAs(username, url));
  }

  test("the official client, given only the URL, registers there, signs in and calls a tool", async () => {
    await trust({ preferred: true, advertisedScopes: ["fleet"] });
    const authProvider = sdkAuthProvider((url) => signInAs("alice", url));
    const target = { url: route.url, authProvider };
    await expect(connect(target, { era: "modern" })).rejects.toThrow("Unauthorized");
    const { code, iss } = Object.fromEntries(authProvider.kept.answer.searchParams);
    await auth(authProvider, { serverUrl: route.url, authorizationCode: code, iss });
    expect(await (await clientOf(target, { era: "modern" })).text("echo", { message: "hello" })).toBe("hello");
  });

  test("its realm roles open tools; its ID token and a token for another audience open nothing", async () => {
    await trust({ scopeClaims: ["realm_access.roles"] });
    const [alice, bob] = [await tokensOf("alice", "openid fleet"), await tokensOf("bob", "fleet")];
    const remember = async (tokens) =>
      (await postModern(withToken(route, tokens), "tools/call", { name: "remember", arguments: { value: "x" } }))
        .status;
    expect([await remember(alice), await remember(bob)]).toEqual([200, 403]);
    for (const [token, cause] of [
      [alice.id_token, "It is an ID token"],
      [await tokensOf("alice", "read"), `Its audience is ${upstream.url}`],
    ])
      expect([await statusWith(route, token), (await latestRefusal(fleet)).cause]).toEqual([
        401,
        expect.stringContaining(cause),
      ]);
  });

  test("by introspection, only an access token works, and only until it is revoked there", async () => {
    await trust({ ...GATEWAY, cacheSeconds: 0, validateAudience: false });
    const tokens = await tokensOf("alice", "openid fleet offline_access");
    const kinds = [tokens.access_token, tokens.id_token, tokens.refresh_token];
    expect(await Promise.all(kinds.map((token) => statusWith(route, token)))).toEqual([200, 401, 401]);
    await openid.tokenRevocation(ide, tokens.access_token);
    expect(await statusWith(route, tokens)).toBe(401);
  });
});

describe("as a server's provider", () => {
  const expireToken = () => upstream.refused.add(upstream.tokens.at(-1));

  async function register(settings, status) {
    upstream.scope = "read";
    const server = await fleet.addServer({ url: upstream.url, auth: settings }, status);
    onTestFinished(() => fleet.api("DELETE", `/servers/${server.name}`));
    const route = await fleet.addRoute([server], { prefix: false });
    const admin = await Visitor.signedIn(fleet);
    const { key } = await admin.api("POST", "/keys", { name: "own", routes: [route.slug] });
    return {
      server,
      async connectAs(username) {
        const { authorizationUrl } = await admin.api("POST", `/connected-accounts/${server.name}/sign-in`);
        const query = (await signInAs(username, authorizationUrl)).search.slice(1);
        const { body } = await admin.request("POST", "/connected-accounts", { query });
        if (!body.error) await fleet.waitForStatus(server.name, "ready");
        return body;
      },
      call: async () => (await clientOf(withToken(route, key))).text("echo", { message: "hello" }),
    };
  }

  test("with only the URL we register, sign in, renew rotating tokens, and ask for more scope", async () => {
    const { connectAs, call } = await register({ grant: "authorization_code" }, "needs-auth");
    expect(await connectAs("alice")).toMatchObject({ status: "connected" });
    for (let renewal = 0; renewal < 2; renewal++) {
      expireToken();
      expect([await call(), upstream.seen.at(-1).sub]).toEqual(["hello", "alice"]);
    }
    upstream.scope = "write";
    expect(await call()).toContain("lacks the scope write");
    expect(await connectAs("alice")).toMatchObject({ status: "connected" });
    expect(await call()).toBe("hello");
  });

  test("with DPoP its tokens are bound to our key, also after a renewal", async () => {
    const { connectAs, call } = await register({ grant: "authorization_code", ...GATEWAY, dpop: true }, "needs-auth");
    await connectAs("alice");
    expect(await call()).toBe("hello");
    const first = upstream.seen.at(-1);
    expireToken();
    expect(await call()).toBe("hello");
    expect(upstream.seen.at(-1)).toMatchObject({
      cnf: { jkt: first.cnf.jkt },
      jti: expect.not.stringContaining(first.jti),
    });
  });

  test("a person who is disabled there is asked to connect again", async () => {
    const { server, connectAs, call } = await register({ grant: "authorization_code", ...GATEWAY }, "needs-auth");
    await connectAs("carol");
    expect(await call()).toBe("hello");
    const status = await operate("PUT", "/users/carol", { enabled: false });
    expireToken();
    expect([status, await call()]).toEqual([204, expect.stringContaining(`/connect/${server.name}`)]);
  });

  test("a person who may have no offline token connects after the offered remedy", async () => {
    const { server, connectAs, call } = await register({ grant: "authorization_code", ...GATEWAY }, "needs-auth");
    const { error } = await connectAs("bob");
    expect(error).toMatchObject({ remedy: { label: "Stop asking for offline access" } });
    await fleet.api("PATCH", `/servers/${server.name}`, error.remedy.patch);
    expect(await connectAs("bob")).toMatchObject({ status: "connected" });
    expireToken();
    expect([await call(), upstream.seen.at(-1).sub]).toEqual(["hello", "bob"]);
  });

  test.each([
    ["a secret", GATEWAY],
    ["a private key", { clientId: "keyed", privateKey: pems.private, certificate: pems.cert }],
  ])("client credentials work with %s", async (_proof, client) => {
    const { call } = await register({ grant: "client_credentials", ...client }, "ready");
    expect([await call(), upstream.seen.at(-1).azp]).toEqual(["hello", client.clientId]);
  });
});

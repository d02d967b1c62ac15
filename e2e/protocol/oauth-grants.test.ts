// The authorization server, as openid-client meets it.
import { createRemoteJWKSet, decodeJwt, decodeProtectedHeader, exportJWK, generateKeyPair, jwtVerify } from "jose";
import * as openid from "openid-client";
import { beforeAll, describe, expect, test } from "vitest";
import {
  authorizationRequest,
  configure,
  DEVICE_CODE,
  errorOf,
  ideOf,
  latestRefusal,
  machineOf,
  OAUTH_ENV,
  REDIRECT,
  signInFor,
  statusWith,
  TOKEN_EXCHANGE,
} from "../support/oauth.mjs";
import { storedText } from "../support/database.mjs";
import { stdioFixture } from "../support/servers.mjs";
import { Visitor } from "../support/visitor.mjs";
import { ownFleet, sharedFleet } from "../support/vitest.mjs";

const fleet = sharedFleet({ env: { ...OAUTH_ENV, FLEET_REFRESH_GRACE_MS: "2000" } });
let route, other, admin, issuer;

beforeAll(async () => {
  const server = await fleet.addServer({ name: "probe", ...stdioFixture() });
  route = await fleet.addRoute([server], {
    tools: { "probe/remember": { scopes: ["write"] }, "probe/recall": { scopes: ["read"] } },
  });
  other = await fleet.addRoute([server]);
  [admin, issuer] = [await Visitor.signedIn(fleet), `${fleet.publicUrl}/oauth`];
});

describe("the authorization code grant", () => {
  test("gives a signed JWT for one route, an ID token, and UserInfo", async () => {
    const ide = await ideOf(fleet);
    const tokens = await signInFor(admin, ide, route, { scope: "openid email read made-up" });
    const keys = createRemoteJWKSet(new URL(ide.serverMetadata().jwks_uri));
    const { payload } = await jwtVerify(tokens.access_token, keys, { issuer, audience: route.url, typ: "at+jwt" });
    expect(payload).toMatchObject({
      scope: "read",
      sub: tokens.claims().sub,
      client_id: ide.clientMetadata().client_id,
    });
    expect(await openid.fetchUserInfo(ide, tokens.access_token, payload.sub)).toEqual({
      sub: payload.sub,
      email: "admin@example.com",
    });
    expect([await statusWith(route, tokens), await statusWith(other, tokens)]).toEqual([200, 401]);
    expect((await latestRefusal(fleet)).cause).toBe(`Its audience is ${route.url}, not this route.`);
    expect([await statusWith(route, tokens.id_token), await statusWith(route, tokens.refresh_token)]).toEqual([
      401, 401,
    ]);
  });

  test("a plain OpenID sign-in gives UserInfo and opens no route; a route's token alone gives no UserInfo", async () => {
    const ide = await ideOf(fleet);
    const tokens = await signInFor(admin, ide, undefined, { scope: "openid email" });
    expect((await openid.fetchUserInfo(ide, tokens.access_token, tokens.claims().sub)).email).toBe("admin@example.com");
    expect(await statusWith(route, tokens)).toBe(401);
    expect(await errorOf(openid.refreshTokenGrant(ide, tokens.refresh_token, { resource: route.url }))).toBe(
      "invalid_target",
    );
    const plain = await signInFor(admin, ide, route);
    expect(await errorOf(openid.fetchUserInfo(ide, plain.access_token, openid.skipSubjectCheck))).toBe("invalid_token");
  });

  test("where the client names no resource, the user picks the route", async () => {
    const tokens = await signInFor(admin, await ideOf(fleet), undefined, {}, { route: other.slug });
    expect([await statusWith(other, tokens), await statusWith(route, tokens), tokens.scope]).toEqual([200, 401, "mcp"]);
  });

  test("a replayed code is refused, and revokes what it gave", async () => {
    const { url, redeem } = await authorizationRequest(await ideOf(fleet), { resource: route.url });
    const back = await admin.consent(url);
    const tokens = await redeem(back);
    expect(await errorOf(redeem(back))).toBe("invalid_grant");
    expect((await latestRefusal(fleet)).cause).toContain("already consumed");
    expect(await statusWith(route, tokens)).toBe(401);
  });

  test("a code that is sent five times at once gives tokens once at most", async () => {
    const { url, redeem } = await authorizationRequest(await ideOf(fleet), { resource: route.url });
    const back = await admin.consent(url);
    const outcomes = await Promise.allSettled(Array.from({ length: 5 }, () => redeem(back)));
    expect(outcomes.filter(({ status }) => status === "rejected").length).toBeGreaterThanOrEqual(4);
  });

  test("a wrong verifier, another client, or another route at the token endpoint gets nothing", async () => {
    const [ide, stranger] = [await ideOf(fleet), await ideOf(fleet)];
    const { url, redeem } = await authorizationRequest(ide, { resource: route.url });
    const back = await admin.consent(url);
    const checks = { pkceCodeVerifier: openid.randomPKCECodeVerifier(), expectedState: "s" };
    expect(await errorOf(openid.authorizationCodeGrant(ide, back, checks))).toBe("invalid_grant");
    expect(await errorOf(openid.authorizationCodeGrant(stranger, back, checks))).toBe("invalid_grant");
    expect(await errorOf(redeem(back, { resource: other.url }))).toBe("invalid_target");
  });

  test.each([
    ["no PKCE", { code_challenge: "", code_challenge_method: "" }, "invalid_request"],
    ["plain PKCE", { code_challenge_method: "plain" }, "invalid_request"],
    ["the implicit grant", { response_type: "token" }, "unsupported_response_type"],
    ["a foreign resource", { resource: "https://elsewhere.example/mcp/r1" }, "invalid_target"],
    ["no page allowed", { prompt: "none" }, "interaction_required"],
  ])("%s goes back to the client as an error", async (_case, parameters, error) => {
    const { url } = await authorizationRequest(await ideOf(fleet), { resource: route.url, ...parameters });
    const back = await admin.follow(url, ({ port }) => port === "9");
    expect(new URLSearchParams(back.search || back.hash.slice(1)).get("error")).toBe(error);
  });

  test("a foreign redirect is not followed: the browser gets a page, and the admin the cause", async () => {
    const { url } = await authorizationRequest(await ideOf(fleet), {
      resource: route.url,
      redirect_uri: "https://evil.example/<b>",
    });
    const response = await admin.fetch(url, { headers: { accept: "text/html" } });
    expect([response.status, response.headers.get("location")]).toEqual([400, null]);
    expect(await response.text()).toContain("This request cannot go on");
    expect(await latestRefusal(fleet)).toMatchObject({
      error: "invalid_redirect_uri",
      client: "An IDE",
      cause: expect.stringContaining("https://evil.example/<b>"),
    });
  });

  test("a denial reaches the client, and only the browser that began a request can answer it", async () => {
    const { url } = await authorizationRequest(await ideOf(fleet), { resource: route.url });
    const path = await new Visitor(fleet).openConsent(url);
    expect((await admin.request("POST", path, { decision: "approve" })).status).toBe(404);
    expect((await admin.consent(url, { decision: "deny" })).searchParams.get("error")).toBe("access_denied");
  });

  test("max_age makes an older sign-in insufficient", async () => {
    const { url } = await authorizationRequest(await ideOf(fleet), { scope: "openid", max_age: "0" });
    await expect.poll(async () => (await admin.api("GET", await admin.openConsent(url))).needsFreshSignIn).toBe(true);
    const path = await admin.openConsent(url);
    expect((await admin.request("POST", path, { decision: "approve" })).status).toBe(403);
    await admin.signIn({ email: OAUTH_ENV.FLEET_ADMIN_EMAIL, password: OAUTH_ENV.FLEET_ADMIN_PASSWORD });
    expect((await admin.answer(path)).searchParams.has("code")).toBe(true);
  });
});

describe("refresh tokens", () => {
  test("two refreshes with one token both give usable tokens; reuse after the grace revokes the grant", async () => {
    const ide = await ideOf(fleet);
    const { refresh_token: first } = await signInFor(admin, ide, route);
    const pair = [await openid.refreshTokenGrant(ide, first), await openid.refreshTokenGrant(ide, first)];
    expect(new Set([first, ...pair.map((tokens) => tokens.refresh_token)]).size).toBe(3);
    const next = await Promise.all(pair.map((tokens) => openid.refreshTokenGrant(ide, tokens.refresh_token)));
    expect(await Promise.all([...pair, ...next].map((tokens) => statusWith(route, tokens)))).toEqual([
      200, 200, 200, 200,
    ]);

    await expect.poll(() => errorOf(openid.refreshTokenGrant(ide, first)), { interval: 250 }).toBe("invalid_grant");
    expect([
      await statusWith(route, next[0]),
      await errorOf(openid.refreshTokenGrant(ide, next[1].refresh_token)),
    ]).toEqual([401, "invalid_grant"]);
  });

  test("a refresh may repeat scopes that consent dropped, and spell the resource with a closing slash", async () => {
    const [ide, scope] = [await ideOf(fleet), "mcp custom offline_access"];
    const { refresh_token: token } = await signInFor(admin, ide, route, { scope });
    const renewed = await openid.refreshTokenGrant(ide, token, { scope, resource: `${route.url}/` });
    expect([decodeJwt(renewed.access_token).scope, await statusWith(route, renewed)]).toEqual(["mcp", 200]);
  });

  test("a refresh that races a revocation is no server error, and leaves no working token", async () => {
    const ide = await ideOf(fleet);
    for (let round = 0; round < 8; round++) {
      const { refresh_token: token } = await signInFor(admin, ide, route);
      const refresh = openid.refreshTokenGrant(ide, token);
      const [outcome] = await Promise.all([errorOf(refresh), openid.tokenRevocation(ide, token)]);
      expect(["no error", "invalid_grant"]).toContain(outcome);
      if (outcome === "no error") expect(await statusWith(route, await refresh)).toBe(401);
    }
  });

  test("a refresh cannot add a scope, or follow a URL to the route that has it now", async () => {
    const [ide, mine] = [
      await ideOf(fleet),
      await fleet.addRoute([{ name: "probe" }], { tools: { "probe/remember": { scopes: ["write"] } } }),
    ];
    const { refresh_token: token } = await signInFor(admin, ide, mine);
    expect(await errorOf(openid.refreshTokenGrant(ide, token, { scope: "write" }))).toBe("invalid_scope");
    await fleet.api("PATCH", `/routes/${mine.slug}`, { slug: "moved" });
    await fleet.api("POST", "/routes", { slug: mine.slug });
    expect(await errorOf(openid.refreshTokenGrant(ide, token))).toBe("invalid_grant");
  });
});

describe("client credentials", () => {
  test.each([
    ["client_secret_basic", ({ client_secret: secret }) => openid.ClientSecretBasic(secret)],
    ["client_secret_post", ({ client_secret: secret }) => openid.ClientSecretPost(secret)],
    ["client_secret_jwt", ({ client_secret: secret }) => openid.ClientSecretJwt(secret)],
    ["private_key_jwt", ({ privateKey }) => openid.PrivateKeyJwt(privateKey)],
  ])("%s works, and not with another secret or key", async (method, authenticate) => {
    const [own, wrong] = [await generateKeyPair("ES256"), await generateKeyPair("ES256")];
    const { client } = await machineOf(fleet, [route], {
      token_endpoint_auth_method: method,
      jwks: { keys: [await exportJWK(own.publicKey)] },
    });
    const grant = async (proof) => openid.clientCredentialsGrant(await configure(issuer, client, authenticate(proof)));
    expect(await statusWith(route, await grant({ ...client, ...own }))).toBe(200);
    expect(await errorOf(grant({ client_secret: "x".repeat(86), ...wrong }))).toBe("invalid_client");
  });

  test("a machine gets only its routes and scopes, with its own lifetime and claims", async () => {
    const machine = await machineOf(fleet, [route], {
      scope: "read",
      access_token_lifetime: 120,
      extra_claims: { team: "data" },
    });
    const tokens = await openid.clientCredentialsGrant(machine, { resource: route.url });
    const { exp, iat, ...claims } = decodeJwt(tokens.access_token);
    expect([exp - iat, claims]).toEqual([
      120,
      expect.objectContaining({ team: "data", scope: "mcp read", sub: machine.client.client_id }),
    ]);
    expect(await errorOf(openid.clientCredentialsGrant(machine, { resource: other.url }))).toBe("invalid_target");
    expect(await errorOf(openid.clientCredentialsGrant(machine, { scope: "write" }))).toBe("invalid_scope");
    const refused = await fleet.request("PATCH", `/oauth-clients/${machine.client.client_id}`, {
      extra_claims: { sub: "admin" },
    });
    expect(refused.body.error.fields).toEqual({ "extra_claims.sub": "This claim is set by MCP Fleet." });
  });

  test("a token stops working when it expires", async () => {
    const tokens = await openid.clientCredentialsGrant(await machineOf(fleet, [route], { access_token_lifetime: 1 }));
    await expect.poll(() => statusWith(route, tokens), { interval: 200 }).toBe(401);
    expect((await latestRefusal(fleet)).cause).toBe("It has expired.");
  });

  test("the password grant is refused", async () => {
    const attempt = openid.genericGrantRequest(await machineOf(fleet, [route]), "password", {
      username: "admin@example.com",
      password: "x",
    });
    expect(await errorOf(attempt)).toBe("unsupported_grant_type");
  });
});

test("the device grant: pending until the user consents, and denied if they do not", async () => {
  const device = await ideOf(fleet, { grant_types: [DEVICE_CODE, "refresh_token"], redirect_uris: [] });
  const poll = ({ device_code }) => openid.genericGrantRequest(device, DEVICE_CODE, { device_code });
  const [first, second] = await Promise.all(
    [1, 2].map(() => openid.initiateDeviceAuthorization(device, { resource: route.url, scope: "write" })),
  );
  expect(await errorOf(poll(first))).toBe("authorization_pending");
  expect(await admin.confirmDevice("BBBB-BBBB")).toContain("This code is not right.");
  expect(await admin.confirmDevice(first.user_code)).toContain("Your device is connected");
  const tokens = await poll(first);
  expect([await statusWith(route, tokens), tokens.scope, typeof tokens.refresh_token]).toEqual([
    200,
    "write",
    "string",
  ]);
  await admin.confirmDevice(second.user_code, { decision: "deny" });
  expect(await errorOf(poll(second))).toBe("access_denied");
});

test("token exchange only narrows, and the new token falls with the old", async () => {
  const ide = await ideOf(fleet, { grant_types: ["authorization_code", TOKEN_EXCHANGE] });
  const { access_token: subject } = await signInFor(admin, ide, route, { scope: "read write" });
  const exchange = (client, token, more) =>
    openid.genericGrantRequest(client, TOKEN_EXCHANGE, {
      subject_token: token,
      subject_token_type: "urn:ietf:params:oauth:token-type:access_token",
      ...more,
    });
  const narrow = await exchange(ide, subject, { scope: "read" });
  expect(decodeJwt(narrow.access_token)).toMatchObject({ scope: "read", aud: route.url, sub: decodeJwt(subject).sub });
  expect(decodeJwt(narrow.access_token).exp).toBeLessThanOrEqual(decodeJwt(subject).exp);
  expect(await errorOf(exchange(ide, narrow.access_token, { scope: "write" }))).toBe("invalid_scope");
  expect(await errorOf(exchange(ide, subject, { resource: other.url }))).toBe("invalid_target");
  expect(await errorOf(exchange(await ideOf(fleet, { grant_types: [TOKEN_EXCHANGE] }), subject))).toBe(
    "invalid_request",
  );

  const service = await machineOf(fleet, [route], { grant_types: [TOKEN_EXCHANGE] });
  const delegated = await exchange(service, narrow.access_token);
  expect([decodeJwt(delegated.access_token).act, await statusWith(route, delegated)]).toEqual([
    { sub: service.client.client_id },
    200,
  ]);
  const dismissed = await machineOf(fleet, [route], { grant_types: [TOKEN_EXCHANGE] });
  const lost = await exchange(dismissed, subject);
  await fleet.api("PATCH", `/oauth-clients/${dismissed.client.client_id}`, { routes: [] });
  expect([await statusWith(route, lost), await statusWith(route, subject)]).toEqual([401, 200]);
  await openid.tokenRevocation(ide, subject);
  expect([await statusWith(route, narrow), await statusWith(route, delegated)]).toEqual([401, 401]);
});

test("introspection and revocation take JWTs, from their own client and not from a stranger", async () => {
  const [ide, stranger, service] = [
    await ideOf(fleet),
    await ideOf(fleet, { token_endpoint_auth_method: "client_secret_basic" }),
    await machineOf(fleet, []),
  ];
  const { access_token: token, refresh_token: refresh } = await signInFor(admin, ide, route);
  expect(await openid.tokenIntrospection(service, token)).toMatchObject({
    active: true,
    aud: route.url,
    username: "admin@example.com",
  });
  expect(await openid.tokenIntrospection(stranger, token)).toEqual({ active: false });
  const impostor = await configure(issuer, { ...service.client, client_secret: "wrong" });
  expect(await errorOf(openid.tokenIntrospection(impostor, token))).toBe("invalid_client");
  await openid.tokenRevocation(stranger, token);
  expect(await statusWith(route, token)).toBe(200);

  await openid.tokenRevocation(ide, token);
  expect([await statusWith(route, token), await openid.tokenIntrospection(ide, token)]).toEqual([
    401,
    { active: false },
  ]);
  const renewed = await openid.refreshTokenGrant(ide, refresh);
  await openid.tokenRevocation(ide, renewed.refresh_token);
  expect(await statusWith(route, renewed)).toBe(401);
});

test("keys, tokens and revocations outlive a restart; a rotated key still verifies; the database holds no token", async () => {
  const own = await ownFleet({ env: OAUTH_ENV });
  const [mine, ide] = [
    await own.addRoute([]),
    await ideOf(own, { token_endpoint_auth_method: "client_secret_post", redirect_uris: [REDIRECT] }),
  ];
  const user = await Visitor.signedIn(own);
  const [kept, revoked] = [await signInFor(user, ide, mine), await signInFor(user, ide, mine)];
  await openid.tokenRevocation(ide, revoked.access_token);
  await own.api("POST", "/signing-keys/rotate");
  await own.stop();
  const stored = (await storedText(own)) + own.output;
  expect([kept.access_token, kept.refresh_token].filter((token) => stored.includes(token))).toEqual([]);
  expect(own.output).not.toContain("oidc-provider");

  await own.start();
  expect([await statusWith(mine, kept), await statusWith(mine, revoked)]).toEqual([200, 401]);
  const renewed = await openid.refreshTokenGrant(ide, kept.refresh_token);
  const keys = createRemoteJWKSet(new URL(`${own.url}/oauth/jwks`));
  for (const { access_token: token } of [kept, renewed]) await jwtVerify(token, keys);
  expect(decodeProtectedHeader(renewed.access_token).kid).not.toBe(decodeProtectedHeader(kept.access_token).kid);
});

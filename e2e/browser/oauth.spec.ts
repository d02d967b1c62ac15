import { once } from "node:events";
import { createServer } from "node:http";
import { auth } from "@modelcontextprotocol/sdk/client/auth.js";
import * as openid from "openid-client";
import { serveProtected, serveProvider } from "../fixtures/outside-provider.mjs";
import { fillCredentials } from "../support/browser.mjs";
import {
  authorizationRequest,
  configure,
  DEVICE_CODE,
  ideOf,
  sdkAuthProvider,
  statusWith,
  withToken,
} from "../support/oauth.mjs";
import { becomeStranger, button, expect, goTo, row, test as base } from "../support/playwright.mjs";
import { stdioFixture } from "../support/servers.mjs";

const test = base.extend({
  // Sign-ins happen at the public address.
  baseURL: ({ fleet }, provide) => provide(fleet.publicUrl),
  redirect: async ({ fleet }, provide) => {
    const server = createServer((_request, response) => response.end(`Back at the client of ${fleet.url}`));
    await once(server.listen(0, "127.0.0.1"), "listening");
    await provide(`http://127.0.0.1:${server.address().port}/callback`);
    server.close().closeAllConnections();
  },
});

test("the SDK client is given only a URL: the person signs in, consents and works, until they revoke it", async ({
  page,
  fleet,
  connect,
  redirect,
}) => {
  const { url } = await fleet.addPassThrough(stdioFixture());
  const authProvider = sdkAuthProvider((link) => page.goto(link.href), redirect);
  authProvider.clientMetadata.client_name = "<img src=x onerror=alert(1)>";
  await becomeStranger(page);
  await expect(connect({ url, authProvider })).rejects.toThrow("Unauthorized");
  await fillCredentials(page);
  await expect(page.getByRole("heading")).toHaveText("Allow <img src=x onerror=alert(1)>?");
  await expect(page.getByText("chose its own name")).toBeVisible();
  await button(page, "Allow").click();
  await page.getByText("Back at the client").waitFor();
  await auth(authProvider, { serverUrl: url, authorizationCode: new URL(page.url()).searchParams.get("code") });
  const peer = await connect({ url, authProvider });
  expect(await peer.text("echo", { message: "hello" })).toBe("hello");

  authProvider.kept.tokens.access_token = "stale";
  expect([await peer.text("echo", { message: "refreshed" }), authProvider.kept.visits]).toEqual(["refreshed", 1]);
  const { access_token: token } = authProvider.kept.tokens;
  await peer.close();
  await page.goto("/oauth-clients");
  await page.getByRole("button", { name: "1 grant of" }).click();
  await page.getByRole("button", { name: "Revoke" }).click();
  await button(page.getByRole("dialog"), "Revoke").click();
  await expect(page.getByText("No grants yet")).toBeVisible();
  expect(await statusWith({ url }, token)).toBe(401);
  await page.getByRole("tab", { name: "Refusals" }).click();
  await expect(row(page, "It was revoked")).toBeVisible();
});

test("a device is connected by its code, and a client's logout signs the console out", async ({
  page,
  fleet,
  redirect,
}) => {
  const route = await fleet.addRoute([]);
  const device = await ideOf(fleet, {
    client_name: "Build box",
    grant_types: [DEVICE_CODE],
    post_logout_redirect_uris: [redirect],
  });
  const started = await openid.initiateDeviceAuthorization(device, { scope: "openid mcp" });
  await page.goto(started.verification_uri);
  for (const code of ["BBBB-BBBB", started.user_code.toLowerCase()]) {
    await page.getByLabel("Code").fill(code);
    await button(page, "Continue").click();
    await page.getByText(code === "BBBB-BBBB" ? "This code is not right." : "Connect Build box?").waitFor();
  }
  await button(page, "Continue").click();
  await page.getByLabel("Route").selectOption(route.slug);
  await button(page, "Allow").click();
  await page.getByText("Your device is connected").waitFor();
  const tokens = await openid.genericGrantRequest(device, DEVICE_CODE, { device_code: started.device_code });

  await page.goto(
    openid.buildEndSessionUrl(device, { id_token_hint: tokens.id_token, post_logout_redirect_uri: redirect }).href,
  );
  await page.waitForLoadState("networkidle");
  await button(page, "Sign out").click();
  await page.getByText("Back at the client").waitFor();
  await page.goto("/keys");
  await expect(page.getByRole("heading")).toHaveText("Sign in");
  expect(await statusWith(route, tokens)).toBe(200);
});

test("a second person in the same browser consents as themselves, and the first keeps their grant", async ({
  page,
  fleet,
  redirect,
}) => {
  const [route, ide] = [await fleet.addRoute([]), await ideOf(fleet, { redirect_uris: [redirect] })];
  const second = { email: "second@example.com", password: "a second password" };
  const { invitationUrl } = await fleet.api("POST", "/users", { email: second.email, routes: [route.slug] });
  await fleet.api("POST", "/invitation", {
    token: new URL(invitationUrl).searchParams.get("token"),
    password: second.password,
  });
  for (const switches of [false, true]) {
    const { url, redeem } = await authorizationRequest(ide, { resource: route.url, redirect_uri: redirect });
    await page.goto(url.href);
    if (switches)
      await button(page, "Switch")
        .click()
        .then(() => fillCredentials(page, second));
    await button(page, "Allow").click();
    await page.getByText("Back at the client").waitFor();
    await redeem(new URL(page.url()));
  }
  expect((await fleet.get("/grants")).items.map(({ user }) => user)).toEqual(["admin@example.com", second.email]);
});

test("an admin registers a machine client, is told of a bad field, and rotates the secret", async ({ page, fleet }) => {
  const route = await fleet.addRoute([]);
  await goTo(page, "OAuth clients");
  await button(page, "Register a client").first().click();
  await page.getByLabel("Name").fill("Nightly");
  await page.getByLabel(route.slug).check();
  await page.getByLabel("Extra claims").fill('{"sub": "root"}');
  await button(page, "Register").click();
  await expect(page.getByText("This claim is set by MCP Fleet.")).toBeVisible();
  await page.getByLabel("Extra claims").fill('{"team": "data"}');
  await button(page, "Register").click();
  const shownClient = async () => {
    const [client_id, client_secret] = await Promise.all(
      ["Client id", "Client secret"].map((name) => page.getByRole("group", { name }).textContent()),
    );
    await button(page, "Done").click();
    return configure(`${fleet.publicUrl}/oauth`, { client_id, client_secret });
  };
  const first = await openid.clientCredentialsGrant(await shownClient());
  await button(page, "Rotate the secret of Nightly").click();
  await button(page, "Rotate").click();
  const second = await openid.clientCredentialsGrant(await shownClient());
  expect([await statusWith(route, first), await statusWith(route, second)]).toEqual([401, 200]);
});

test("a server that needs OAuth is signed in to from its page, and a client's link connects the account again", async ({
  page,
  fleet,
  connect,
}) => {
  const outside = await serveProvider();
  const upstream = await serveProtected(outside);
  const route = await fleet.addRoute([await fleet.addServer({ name: "tracker", url: upstream.url }, "needs-auth")], {
    prefix: false,
  });
  await page.goto("/servers/tracker");
  await button(page, "Sign in, each user for themselves").click();
  await expect(page.getByText(`add ${outside.host} to the allowed hosts`)).toBeVisible();
  await goTo(page, "Settings");
  await page.getByLabel("Allowed hosts").fill(outside.host);
  await button(page, "Allow").click();
  await page.getByText("Saved.").waitFor();
  await page.goto("/servers/tracker");
  await button(page, "Sign in, each user for themselves").click();
  await expect(page.getByText("Connected", { exact: true })).toBeVisible();
  await expect(row(page, "inspect")).toBeVisible();

  await page.goto("/settings?tab=account");
  await button(page, "Disconnect tracker").click();
  await button(page, "Disconnect").click();
  await page.getByText("Not connected").waitFor();
  const peer = await connect(await fleet.addKey(route, { owner: "admin@example.com" }));
  await page.goto(/http\S+/.exec(await peer.text("echo", { message: "hello" }))[0]);
  await button(page, "Continue to tracker").click();
  await page.getByText("tracker is connected").waitFor();
  expect(await peer.text("echo", { message: "hello" })).toBe("hello");
  await Promise.all([outside.close(), upstream.close()]);
});

test("an issuer is trusted, and a server given client credentials, from their forms; an edit keeps the secret", async ({
  page,
  fleet,
  connect,
}) => {
  const outside = await serveProvider();
  const upstream = await serveProtected(outside);
  const route = await fleet.addRoute([await fleet.addServer({ name: "tracker", url: upstream.url }, "needs-auth")], {
    prefix: false,
  });
  await page.goto("/servers/tracker?tab=settings");
  await page.getByLabel("Authentication", { exact: true }).selectOption("client_credentials");
  await page.getByLabel("Client id").fill("fleet");
  await button(page, "Save").click();
  await expect(page.getByText("Give the client's secret.")).toBeVisible();
  await page.getByLabel("Client secret").fill("a-secret-of-the-outside-provider");
  await page.getByText("More about the provider").click();
  await page.getByLabel("Issuer").fill(outside.issuer);
  await button(page, "Save").click();
  await fleet.waitForStatus("tracker", "ready");
  await page.reload();
  await page.getByLabel("Scopes").fill("read write");
  await button(page, "Save").click();
  await expect.poll(() => upstream.seen.at(-1).scope).toBe("read write");

  await page.goto("/settings?tab=issuers");
  await button(page, "Add issuer").click();
  await page.getByLabel("Name").fill("Company");
  await page.getByLabel("Issuer", { exact: true }).fill(outside.issuer);
  await page.getByLabel(route.slug).check();
  await button(page, "Trust issuer").click();
  await expect(row(page, "company")).toContainText(route.slug);
  expect(
    await (await connect(withToken(route, await outside.sign({ aud: route.url })))).text("echo", { message: "hello" }),
  ).toBe("hello");
  await Promise.all([outside.close(), upstream.close()]);
});

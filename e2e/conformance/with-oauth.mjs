// The suite as the provider of a registered server, and as a client of our authorization server.
import { once } from "node:events";
import { createServer } from "node:net";
import { fileURLToPath } from "node:url";
import { until } from "../support/fleet.mjs";
import { Visitor } from "../support/visitor.mjs";
import { requirementsOf, runSuite, score } from "./suite.mjs";

const DRIVER = fileURLToPath(new URL("sign-in-driver.mjs", import.meta.url));

export async function checkAsOAuthClient(fleet) {
  // The suite's providers are on other loopback ports than its servers.
  await fleet.api("PATCH", "/settings", { oauth: { allowedHosts: ["localhost", "127.0.0.1"] } });
  const run = (...args) =>
    runSuite(["client", "--command", `"${process.execPath}" "${DRIVER}"`, "--timeout", "120000", ...args], {
      env: { GATEWAY_URL: fleet.url },
    });
  for (const revision of ["2025-11-25", "2026-07-28"]) {
    const required = requirementsOf(revision).client.filter((scenario) => scenario.startsWith("auth/"));
    score(`OAuth client, ${revision}, required scenarios`, required, await run("--requirements", revision));
  }
  for (const [suite, title] of [
    ["backcompat", "2025-03-26"],
    ["extensions", "extensions"],
  ]) {
    const results = await run("--suite", suite);
    score(
      `OAuth client, ${title}`,
      [...results.keys()].filter((scenario) => scenario.startsWith("auth/")),
      results,
    );
  }
}

async function freePort() {
  const server = createServer();
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address();
  return once(server.close(), "close").then(() => port);
}

export async function checkAsAuthorizationServer(fleet) {
  const [{ slug }, user] = [await fleet.addRoute([]), await Visitor.signedIn(fleet)];
  const { client_id } = await fleet.api("POST", "/oauth-clients", {
    redirect_uris: ["http://127.0.0.1/callback"],
    token_endpoint_auth_method: "none",
  });
  const args = [
    "authorization",
    "--url",
    `${fleet.publicUrl}/oauth`,
    "--client-id",
    client_id,
    "--resource",
    `${fleet.publicUrl}/mcp/${slug}`,
    "--port",
    `${await freePort()}`,
  ];
  let printed = "";
  const consenting = until(() => /^http\S+\/authorize\?\S+\n/m.exec(printed)).then(async ([url]) =>
    fetch(await user.consent(url.trim(), { route: slug })),
  );
  const [results] = await Promise.all([runSuite(args, { onOutput: (text) => (printed += text) }), consenting]);
  score("Authorization server", ["authorization-server-metadata-endpoint", "authorization-code-grant"], results);
}

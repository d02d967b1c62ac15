// Runs the official conformance suite against the built product, and fails on any scenario that should pass and does not.
import { join } from "node:path";
import { ADMIN_ENV } from "../e2e/support/browser.mjs";
import { Fleet } from "../e2e/support/fleet.mjs";
import { install, installAndBuild, root } from "./prepare-checkout.mjs";

installAndBuild();
install(join(root, "e2e/peers"));
const { checkAsServer } = await import("../e2e/conformance/as-server.mjs");
const { checkAsAuthorizationServer, checkAsOAuthClient } = await import("../e2e/conformance/with-oauth.mjs");

const fleet = await Fleet.start({ env: ADMIN_ENV });
try {
  for (const check of [checkAsServer, checkAsOAuthClient, checkAsAuthorizationServer]) await check(fleet);
} finally {
  await fleet.stop();
}

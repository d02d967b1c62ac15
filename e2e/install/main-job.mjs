import { execFileSync, spawn } from "node:child_process";
import { chownSync, cpSync } from "node:fs";
import { join } from "node:path";
import { expect } from "@playwright/test";
import { ADMIN_ENV, fillCredentials } from "../support/browser.mjs";
import { connect } from "../support/clients.mjs";
import { ADMIN_TOKEN, Fleet, ROOT, temporaryDirectory } from "../support/fleet.mjs";
import { button, goTo, row } from "../support/playwright.mjs";

// Root may write anywhere, and so would not notice a read-only directory.
const USER = process.getuid() === 0 ? { uid: 65534, gid: 65534 } : undefined;

function startInstalled(command, env) {
  const home = temporaryDirectory();
  if (USER) chownSync(home, USER.uid, USER.gid);
  cpSync(join(ROOT, "examples/payments"), join(home, "payments"), { recursive: true });
  return Fleet.start({
    env: { ...ADMIN_ENV, HOME: home, ...env },
    args: ["--plugin", "payments/plugin.ts"],
    dataDir: join(home, "data"),
    launch: (args, options) => spawn(command, args, { ...options, ...USER, cwd: home }),
  });
}

async function addDemoInConsole(page, fleet) {
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("response", (response) => response.status() >= 400 && faults.push(`${response.status()} ${response.url()}`));
  await page.goto(`${fleet.url}/login`);
  await fillCredentials(page);
  await goTo(page, "Servers");
  await expect(page.locator("body")).toHaveCSS("font-family", /Geist/);
  await button(page, "Add server").first().click();
  await page.getByLabel("Paste a URL").fill("mcp-fleet demo");
  await page.keyboard.press("Enter");
  await page.getByLabel("Name", { exact: true }).fill("shop");
  await button(page.getByRole("dialog"), "Add server").click();
  await expect(row(page, "shop")).toContainText("Ready");
  expect(faults).toEqual([]);
}

/** With the installed command: the console, the demo server, a TypeScript plugin, a route, a key, a command and the call log. */
export async function doMainJob(command, page, env) {
  const fleet = await startInstalled(command, env);
  try {
    await addDemoInConsole(page, fleet);
    await fleet.waitForStatus("payments", "ready");
    const peer = await connect(await fleet.addRoute(["shop", "payments"]));
    expect(await peer.json("shop__check_stock", { sku: "MUG" })).toMatchObject({ stock: 14 });
    expect(await peer.json("payments__revenue")).toMatchObject({ cents: 25_000 });
    await peer.close();
    // Each of these runs in a worker, whose file must be in the package.
    expect(Object.keys((await fleet.get("/export")).mcpServers)).toEqual(["shop"]);
    expect((await fleet.request("GET", "/calls.csv")).text).toContain("check_stock");
    const spec = JSON.stringify({ openapi: "3.1.0", info: { title: "Pets" }, paths: {} });
    expect((await fleet.api("POST", "/openapi-previews", { spec })).title).toBe("Pets");
    const terminal = { PATH: process.env.PATH, ...env, FLEET_URL: fleet.url, FLEET_ADMIN_TOKEN: ADMIN_TOKEN };
    expect(execFileSync(command, ["servers", "list"], { env: terminal, encoding: "utf8" })).toMatch(/shop +ready/);
    await goTo(page, "Calls");
    await expect(row(page, "check_stock")).toBeVisible();
    expect(fleet.output).not.toMatch(/EACCES|"level":"error"/);
  } finally {
    await fleet.stop();
  }
}

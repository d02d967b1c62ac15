import { serveEmbeddings } from "../fixtures/embedding-server.mjs";
import { CLI } from "../support/fleet.mjs";
import { heldOn, tool } from "../support/guards.mjs";
import { button, expect, test } from "../support/playwright.mjs";
import { stdioFixture } from "../support/servers.mjs";

test("rules are set without JSON, tried on the log first, and then hold", async ({ page, fleet, connect }) => {
  const route = await fleet.addPassThrough({ name: "shop", command: process.execPath, args: [CLI, "demo"] });
  const peer = await connect(route);
  await Promise.all([5, 60, 400].map((quantity) => peer.call("restock", { sku: "MUG", quantity })));
  await page.goto(`/routes/${route.slug}`);
  await button(page, "Rules for shop/restock").click();
  await page.getByLabel("Source of sku").selectOption("fixed");
  await page.getByLabel("Value of sku").fill("MUG");
  await page.getByLabel("Limit on quantity").selectOption("range");
  await page.getByLabel("Most quantity").fill("100");
  await page.getByLabel("When to hold").selectOption("above");
  await page.getByLabel("Argument to test").selectOption("quantity");
  await page.getByLabel("Value to test against").fill("50");
  await expect(page.getByText("This would have refused 1 and held 1 of the last 3 calls.")).toBeVisible();
  await page.reload();
  await expect(page.getByLabel("Most quantity")).toHaveValue("100");
  await page.getByLabel("quantity", { exact: true }).last().fill("70");
  await expect(page.getByText("This would be held.")).toBeVisible();
  await button(page, "Save").click();
  await expect(page.getByRole("dialog")).toBeHidden();

  expect(await peer.text("restock", { quantity: 400 })).toMatch(/not made.*quantity/);
  expect((await peer.call("restock", { quantity: 2 })).isError).toBeFalsy();
  peer.call("restock", { quantity: 60 }).catch(() => {});
  expect((await heldOn(fleet, route))[0].arguments).toEqual({ sku: "MUG", quantity: 60 });
});

test("a route's results are cut and masked from its settings, and the log says so", async ({
  page,
  fleet,
  connect,
}) => {
  const route = await fleet.addPassThrough(stdioFixture());
  await page.goto(`/routes/${route.slug}?tab=settings`);
  await page.getByLabel("Longest result").fill("100");
  await page.getByRole("checkbox", { name: "Email addresses" }).check();
  await button(page, "Save").click();
  const peer = await connect(route);
  await expect.poll(() => peer.toolNames()).toContain("read_result");
  expect(await peer.text("echo", { message: "To ada@example.com. ".repeat(100) })).toMatch(/^To \[email\]\./);
  await page.goto("/calls");
  await button(page, "echo").click();
  await expect(page.getByRole("dialog")).toContainText(/Masked\s*100 .*Cut/);
});

test("search by meaning is turned on beside the models, and a route uses it", async ({ page, fleet, connect }) => {
  const provider = await serveEmbeddings();
  await fleet.api("POST", "/model-providers", { name: "vectors", ...provider.settings });
  const route = await fleet.addPassThrough(stdioFixture({ extraTools: [tool("forecast", "Tells the weather")] }), {
    mode: "search",
  });
  await page.goto("/settings?tab=models");
  await page.getByLabel("Find tools").selectOption("vectors");
  await button(page, "Use this").click();
  await expect(page.getByText(/\d+ tools can be found by meaning/)).toBeVisible();
  const peer = await connect(route);
  await expect
    .poll(async () => (await peer.json("search_tools", { query: "umbrella" })).tools[0]?.name)
    .toBe("forecast");
  await provider.close();
});

// The pictures of docs/getting-started.md, from a real first run in a made-up home.
import { join } from "node:path";
import { fillCredentials } from "../e2e/support/browser.mjs";
import { connect } from "../e2e/support/clients.mjs";
import { homeWith } from "../e2e/support/commands.mjs";
import { CLI, Fleet } from "../e2e/support/fleet.mjs";

const SHOP = { command: "mcp-fleet", args: ["demo"] };
const DOCS = { url: "http://localhost:8931/mcp", headers: { Authorization: "Bearer made-up" }, disabled: true };

export async function takeFirstRun(browser, directory) {
  const HOME = homeWith({
    ".claude.json": JSON.stringify({ mcpServers: { shop: SHOP } }),
    ".cursor/mcp.json": JSON.stringify({ mcpServers: { shop: SHOP, docs: DOCS } }),
  });
  const fleet = await Fleet.start({ env: { HOME } });
  const page = await browser.newPage({ viewport: { width: 1200, height: 640 }, deviceScaleFactor: 1.5 });
  const click = (name) => page.getByRole("button", { name, exact: true }).click();
  async function take(file, awaited) {
    await page.getByText(awaited).first().waitFor();
    // As they would read on an ordinary installation.
    const names = { [HOME]: "~", [`${process.execPath} ${CLI}`]: "mcp-fleet", [`:${fleet.port}`]: ":3000" };
    await page.evaluate((pairs) => {
      const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
      while (texts.nextNode())
        for (const pair of pairs) texts.currentNode.data = texts.currentNode.data.replaceAll(...pair);
    }, Object.entries(names));
    await page.screenshot({ path: join(directory, `${file}.png`), animations: "disabled" });
  }
  try {
    await page.goto(/http:\S+\/setup\?token=\S+/.exec(fleet.output)[0]);
    await fillCredentials(page);
    await take("start-welcome", "Look in my clients");
    await click("Look in my clients");
    await take("start-import", "Found 2 servers");
    await click("Import");
    await take("start-connect", "all the clients on this machine");
    await fleet.waitForStatus("shop", "ready");
    const route = { slug: "main", url: `${fleet.url}/mcp/main` };
    const peer = await connect(await fleet.addKey(route, { name: "Laptop" }), { name: "my-ide" });
    for (const sku of ["MUG", "BEANS-250"]) await peer.call("shop__check_stock", { sku });
    await peer.call("shop__list_orders");
    await peer.close();
    await page.setViewportSize({ width: 1360, height: 400 });
    await page.goto(`${fleet.publicUrl}/calls`);
    await take("start-calls", "list_orders");
  } finally {
    await fleet.stop();
  }
}

import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { serveEmbeddings } from "../fixtures/embedding-server.mjs";
import { temporaryDirectory } from "../support/fleet.mjs";
import { tool } from "../support/guards.mjs";
import { sendModern } from "../support/raw.mjs";
import { closedAfterTest, ownFleet, remoteFixture } from "../support/vitest.mjs";

const TOOLS = [tool("forecast", "Tells the weather"), tool("bill", "Sends an invoice")];

async function stage(options) {
  const [fleet, provider] = [await ownFleet(options), await closedAfterTest(serveEmbeddings())];
  const remote = await remoteFixture({ extraTools: [...TOOLS] });
  const route = await fleet.addPassThrough({ name: "probe", url: remote.url }, { mode: "search" });
  await fleet.api("POST", "/model-providers", { name: "vectors", ...provider.settings });
  const best = async (query) =>
    (await sendModern(route, "tools/call", { name: "search_tools", arguments: { query } })).result.structuredContent
      .tools[0]?.name;
  const use = (embeddings, model) => fleet.request("PATCH", "/settings", { search: { embeddings, model } });
  const status = () => expect.poll(() => fleet.get("/search-status"));
  return { fleet, provider, remote, route, best, use, status };
}

test("finds a tool that shares no word with the query, once it is on", async () => {
  const { fleet, provider, remote, route, best, use, status } = await stage();
  expect(await best("umbrella")).toBeUndefined();
  expect(provider.texts).toEqual([]);
  expect(existsSync(join(fleet.dataDir, "embeddings"))).toBe(false);

  await use("vectors");
  await expect.poll(() => best("umbrella")).toBe("forecast");
  expect([await best("money"), await best("echo")]).toEqual(["bill", "echo"]);
  remote.server.extraTools.push(tool("agenda", "Reads the calendar"));
  remote.server.add("tools", () => ({ content: [] }));
  await expect.poll(() => best("busy")).toBe("agenda");

  await fleet.api("PATCH", `/routes/${route.slug}`, { tools: { "probe/forecast": { enabled: false } } });
  expect(await best("umbrella")).not.toBe("forecast");
  await use("off");
  await status().toMatchObject({ state: "off" });
  expect(await best("money")).toBeUndefined();
});

test("vectors are saved, so a restart asks only for the query's", async () => {
  const { fleet, provider, best, use, status } = await stage();
  await use("vectors");
  await expect.poll(() => best("umbrella")).toBe("forecast");
  await status().toMatchObject({ state: "ready", pending: 0 });
  await fleet.stop();
  provider.texts.length = 0;
  await fleet.start();
  await expect.poll(() => best("money")).toBe("bill");
  expect(provider.texts.filter((text) => /weather|invoice/.test(text))).toEqual([]);
});

test("words answer while the model fails, and the status says why", async () => {
  const { provider, best, use, status } = await stage();
  provider.isFailing = true;
  await use("vectors");
  expect(await best("weather")).toBe("forecast");
  await status().toMatchObject({ state: "failed", error: expect.stringContaining("Out of order") });
  expect(await best("invoice")).toBe("bill");
});

test("a model that cannot be had is named, and words answer", async () => {
  const { best, use, status } = await stage({ env: { HF_ENDPOINT: "http://127.0.0.1:9" } });
  expect(await use("nobody")).toMatchObject({ status: 400, text: expect.stringContaining("no model provider") });
  expect(await use("local", "../up")).toMatchObject({ status: 400, text: expect.stringContaining("owner/model") });
  await use("local", temporaryDirectory());
  await status().toMatchObject({ state: "failed", error: expect.stringContaining("must hold tokenizer.json") });
  await use("local", null);
  await status().toMatchObject({ state: "failed", error: expect.stringContaining("could not be fetched from 127") });
  expect(await best("weather")).toBe("forecast");
});

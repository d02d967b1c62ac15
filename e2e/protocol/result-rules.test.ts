import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { RpcError, text } from "../fixtures/server/results.mjs";
import { textOf } from "../support/clients.mjs";
import { temporaryDirectory, until } from "../support/fleet.mjs";
import { filesystem } from "../support/servers.mjs";
import { clientOf, remoteFixture, sharedFleet } from "../support/vitest.mjs";

const LONG = Array.from({ length: 400 }, (_, at) => `Line ${at}: größer 😀 than before.\n`).join("");
const TOKEN = `ghp_${"a1B2".repeat(9)}`;
const ALL = ["secrets", "emails", "cards"];
const fleet = sharedFleet();

/** A route whose tool `give` answers with `result`. */
async function stage(results, result, { definition, ...settings } = {}) {
  const remote = await remoteFixture();
  const run = typeof result === "function" ? result : () => result;
  remote.server.tools.set("give", { name: "give", inputSchema: { type: "object" }, ...definition, run });
  return { server: remote.server, ...(await fleet.addPassThrough({ url: remote.url }, { results, ...settings })) };
}
const nextOf = ({ content }) => JSON.parse(/\{"id".*?\}/.exec(content.at(-1).text)?.[0] ?? "null");
const logged = async ({ slug }, tool) =>
  fleet.get(`/calls/${(await until(async () => (await fleet.get(`/calls?route=${slug}&tool=${tool}`)).items[0])).id}`);

describe.each(["legacy", "modern"])("a %s client", (era) => {
  test("reads a long result in pages that end with a line, and loses nothing", async () => {
    const route = await stage({ maxTokens: 500 }, text(LONG));
    const peer = await clientOf(route, { era });
    expect(await peer.toolNames()).toContain("read_result");
    const pages = [await peer.call("give")];
    for (let next; (next = nextOf(pages.at(-1)));) pages.push(await peer.call("read_result", next));
    expect(pages.map(textOf).join("")).toBe(LONG);
    expect(pages.length).toBeGreaterThan(5);
    for (const { content } of pages) {
      expect(Buffer.byteLength(content.map((block) => block.text).join(""))).toBeLessThanOrEqual(500 * 4);
      expect(content[0].text).toMatch(/\.\n$/);
    }
    const { cut } = (await logged(route, "give")).rules;
    expect(cut.tokens).toBe(Math.ceil(Buffer.byteLength(LONG) / 4));
    expect(cut.keptTokens).toBeLessThanOrEqual(500);
  });

  test("gets a masked result that meets the listed schema", async () => {
    const properties = { owner: { type: "string", format: "email" }, card: { type: "integer", minimum: 1 } };
    const definition = { outputSchema: { type: "object", properties, required: ["owner", "card"] } };
    const structuredContent = { owner: "ada@example.com", card: 4111111111111111, more: [{ password: "hunter22" }] };
    const said = `Use ${TOKEN}, pay with 4111 1111 1111 1111, write to ada@example.com.`;
    const route = await stage({ redact: ALL }, { ...text(said), structuredContent }, { definition });
    const peer = await clientOf(route, { era });
    // The client checks results against what it has listed.
    expect(await peer.toolNames()).not.toContain("read_result");
    expect(await peer.call("give")).toMatchObject({
      ...text("Use [secret], pay with [card], write to [email]."),
      structuredContent: { owner: "[email]", card: 0, more: [{ password: "[secret]" }] },
    });
    const call = await logged(route, "give");
    expect(call.rules).toEqual({ masked: { secrets: 2, emails: 2, cards: 2 } });
    expect(JSON.stringify(call)).not.toMatch(/ghp_|hunter22|4111/);
  });
});

test("a short result is left as it is, and a route without the rule has no read_result", async () => {
  const result = { ...text("short"), structuredContent: { a: 1 } };
  expect(await (await clientOf(await stage({ maxTokens: 500 }, result))).call("give")).toEqual(result);
  const plain = await clientOf(await stage(undefined, text(LONG)));
  expect(await plain.text("give")).toBe(LONG);
  expect(await plain.toolNames()).not.toContain("read_result");
});

test("the rest can be searched, by its caller only", async () => {
  const route = await stage({ maxTokens: 200 }, text(LONG));
  const [peer, other] = [await clientOf(route), await clientOf(await fleet.addKey(route))];
  const { id } = nextOf(await peer.call("give"));
  const offset = LONG.indexOf("Line 399:");
  expect(await peer.text("read_result", { id, search: "LINE 399" })).toBe(`[offset ${offset}] ${LONG.slice(offset)}`);
  expect(await peer.text("read_result", { id, search: "(.*" })).toMatch(/does not have/);
  expect(await peer.text("read_result", { id, offset: -1 })).toMatch(/whole number/);
  expect(await other.text("read_result", { id })).toMatch(/No result of yours/);
});

test("what is kept for later is masked too, also when it is large", async () => {
  const route = await stage({ maxTokens: 200, redact: ["secrets"] }, text(`${LONG.repeat(10)}The token is ${TOKEN}`));
  const peer = await clientOf(route);
  const { id } = nextOf(await peer.call("give"));
  expect(await peer.text("read_result", { id, search: "token is" })).toMatch(/token is \[secret\]/);
  expect(await peer.text("read_result", { id, search: "ghp_" })).toMatch(/does not have/);
});

test("a route in search mode cuts what call_tool gives", async () => {
  const peer = await clientOf(await stage({ maxTokens: 200 }, text(LONG), { mode: "search" }));
  expect(await peer.toolNames()).toEqual(expect.arrayContaining(["search_tools", "call_tool", "read_result"]));
  const next = nextOf(await peer.call("call_tool", { name: "give", arguments: {} }));
  expect(LONG.slice(next.offset).startsWith(await peer.text("read_result", next))).toBe(true);
});

test("errors and resources are masked, and only the chosen kinds", async () => {
  const said = `${TOKEN} of ada@example.com`;
  const route = await stage({ redact: ["secrets"] }, () => Promise.reject(new RpcError(-32050, said, { said })));
  route.server.resources["probe://note"] = { mimeType: "text/plain", text: said };
  const [peer, masked] = [await clientOf(route), "[secret] of ada@example.com"];
  await expect(peer.call("give")).rejects.toMatchObject({
    message: expect.stringContaining(masked),
    data: { said: masked },
  });
  expect((await peer.client.readResource({ uri: "probe://note" })).contents[0].text).toBe(masked);
});

test("the real filesystem server's long file passes the client's check of its output schema", async () => {
  const root = temporaryDirectory();
  writeFileSync(
    join(root, ".env"),
    `GITHUB_TOKEN=${TOKEN}\nDATABASE_URL=postgres://app:s3cr3tpass@db.internal/app\n${LONG}`,
  );
  const peer = await clientOf(
    await fleet.addPassThrough(filesystem(root), { results: { maxTokens: 300, redact: ALL } }),
  );
  await peer.toolNames();
  const result = await peer.call("read_text_file", { path: join(root, ".env") });
  expect(textOf(result)).toMatch(
    /^GITHUB_TOKEN=\[secret\]\nDATABASE_URL=postgres:\/\/app:\[secret\]@db.internal\/app\n/,
  );
  expect(JSON.stringify(result).length).toBeLessThan(1500);
});

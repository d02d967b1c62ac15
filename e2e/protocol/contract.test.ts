// One contract, over every client transport, server transport and era.
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { serveFixture } from "../fixtures/server/http.mjs";
import { RICH_RESULT, RICH_TOOL } from "../fixtures/server/probe-offer.mjs";
import { ALL_CAPABILITIES, connect } from "../support/clients.mjs";
import { stdioFixture } from "../support/servers.mjs";
import { sharedFleet } from "../support/vitest.mjs";

const ENDS = ["http", "sse", "stdio"].flatMap((transport) => ["legacy", "modern"].map((era) => ({ transport, era })));
const NOTE = "probe://note";
const fleet = sharedFleet();

describe.each(ENDS)("a $era server over $transport", (serverEnd) => {
  let remote, server, route;
  beforeAll(async () => {
    remote = serverEnd.transport === "stdio" ? undefined : await serveFixture(serverEnd);
    server = await fleet.addServer(remote ? { url: remote.url } : stdioFixture(serverEnd));
    route = await fleet.addRoute([server]);
  });
  afterAll(async () => {
    await fleet.api("DELETE", `/servers/${server.name}`);
    await remote?.close();
  });

  test("has its transport and era detected", () => {
    expect(server).toMatchObject({ type: serverEnd.transport, era: serverEnd.era });
  });

  describe.each(ENDS)("and a $era client over $transport", ({ era, transport }) => {
    let peer, client;
    const own = (name) => `${server.name}__${name}`;
    const history = () => peer.json(own("history"));
    beforeAll(async () => {
      peer = await connect(await fleet.addKey(route), { era, transport, capabilities: ALL_CAPABILITIES, name: "Ada" });
      client = peer.client;
    });
    afterAll(() => peer.close());

    test("agree on instructions and on every page of the tools", async () => {
      expect(client.getInstructions()).toContain("Instructions of fixture");
      const { tools } = await client.listTools();
      expect(tools.map((tool) => tool.name)).toEqual(expect.arrayContaining([own("echo"), own("flood")]));
      const { inputSchema, outputSchema, icons, _meta } = RICH_TOOL;
      expect(tools.find((tool) => tool.name === own("rich"))).toMatchObject({
        inputSchema,
        outputSchema,
        icons,
        _meta,
      });
    });

    test("exchange every content type and structured output", async () => {
      expect(await peer.text(own("echo"), { message: "héllo\n世界" })).toBe("héllo\n世界");
      const result = await peer.call(own("rich"));
      expect(result).toMatchObject({ structuredContent: { answer: 42 }, _meta: RICH_RESULT._meta });
      expect(result.content.slice(1)).toEqual(RICH_RESULT.content.slice(1));
    });

    test("pass errors back as the server gave them", async () => {
      await expect(peer.call(own("refuse"))).rejects.toMatchObject({ code: -32050, data: { why: ["because"] } });
      expect(await peer.call(own("fail"))).toMatchObject({ isError: true, content: [{ text: "Failed on purpose" }] });
    });

    test("read resources and templates, get prompts and complete arguments", async () => {
      expect((await client.listResources()).resources.map(({ uri }) => uri)).toEqual([NOTE, "ui://probe/view"]);
      expect((await client.listResourceTemplates()).resourceTemplates).toMatchObject([
        { uriTemplate: "test://template/{id}/data" },
      ]);
      expect((await client.readResource({ uri: "test://template/7/data" })).contents[0].text).toContain('"id":"7"');
      await expect(client.readResource({ uri: "probe://missing" })).rejects.toMatchObject({
        code: era === "legacy" ? -32002 : -32602,
      });
      expect(
        (await client.getPrompt({ name: own("greet"), arguments: { name: "Ada" } })).messages[0].content.text,
      ).toBe("Hello, Ada");
      const { completion } = await client.complete({
        ref: { type: "ref/prompt", name: own("greet") },
        argument: { name: "name", value: "A" },
      });
      expect(completion.values).toEqual(["A greet fixture"]);
    });

    test("carry elicitation, sampling and roots", async () => {
      expect(await peer.text(own("ask_name"))).toBe("accept Ada");
      expect(await peer.text(own("ask_url"))).toBe("accept");
      expect(await peer.text(own("ask_model"))).toBe("sampled");
      expect(await peer.text(own("ask_roots"))).toBe("file:///work");
      expect(peer.questions.map(({ params }) => params?.message).slice(0, 2)).toEqual(["Your name?", "Sign in"]);
    });

    test("carry progress, and cancel only the call that was cancelled", async () => {
      const tag = `${era} ${transport}`;
      const controller = new AbortController();
      const progress = [];
      const kept = peer.text(
        own("slow"),
        { steps: 4, ms: 30, tag: "kept" },
        { onprogress: (one) => progress.push(one.progress) },
      );
      const cancelled = peer.call(
        own("hang"),
        { tag },
        { signal: controller.signal, onprogress: () => controller.abort() },
      );
      await expect(cancelled).rejects.toThrow();
      expect(await kept).toBe("finished");
      // The SDKs may handle the result before the progress that came with it.
      expect(progress.slice(0, 1)).toEqual([1]);
      await expect.poll(async () => (await history()).cancelled).toContain(tag);
      expect((await history()).cancelled).not.toContain("kept");
    });

    test("log at the level that the client asked for", async () => {
      const logAt = async (level) => {
        if (era === "legacy") await client.setLoggingLevel(level);
        await peer.call(
          own("log"),
          {},
          undefined,
          era === "modern" ? { "io.modelcontextprotocol/logLevel": level } : undefined,
        );
      };
      await logAt("debug");
      await logAt("error");
      await expect
        .poll(() => peer.received("message").map(({ level }) => level))
        .toEqual(["debug", "info", "error", "error"]);
    });

    test("report resource updates and list changes", async () => {
      const subscription = await (era === "legacy"
        ? client.subscribeResource({ uri: NOTE })
        : client.listen({ toolsListChanged: true, resourceSubscriptions: [NOTE] }));
      await peer.call(own("touch"));
      await expect.poll(() => peer.received("resources/updated")).toMatchObject([{ uri: NOTE }]);

      const name = `${era}_${transport}`;
      const before = peer.received("tools/list_changed").length;
      await peer.call(own("add_tool"), { name });
      await expect.poll(() => peer.received("tools/list_changed").length).toBeGreaterThan(before);
      await expect.poll(peer.toolNames).toContain(own(name));
      expect(await peer.text(own(name))).toBe("added");

      await (era === "legacy" ? client.unsubscribeResource({ uri: NOTE }) : subscription.close());
      await expect.poll(async () => (await history()).subscribed).toEqual([]);
    });
  });
});

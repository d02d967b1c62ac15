import { createHash } from "node:crypto";
import { describe, expect, test } from "vitest";
import { RpcError } from "../fixtures/server/results.mjs";
import { openSession, sendModern } from "../support/raw.mjs";
import { remoteFixture, sharedFleet } from "../support/vitest.mjs";

const EXTENSION = "io.modelcontextprotocol/skills";
const fleet = sharedFleet();
const digestOf = (text) => `sha256:${createHash("sha256").update(text).digest("hex")}`;

/** A server with these skills, one to a page. Their files are not among its listed resources. */
async function serverWith(label, names) {
  const { url, server } = await remoteFixture({ label });
  const files = new Map();
  const skills = names.map((name) => {
    const resources = ["SKILL.md", "references/more.md"].map((path) => {
      const [uri, text] = [`skill://${name}/${path}`, `${path} of ${label}. Ask ada@example.com.`];
      files.set(uri, text);
      return { uri, digest: digestOf(text) };
    });
    return { uri: resources[0].uri, frontmatter: { name, description: `Of ${label}` }, resources };
  });
  const [{ capabilities }, answer] = [server.description, server.answer.bind(server)];
  Object.defineProperty(server, "description", {
    value: { capabilities: { ...capabilities, extensions: { [EXTENSION]: {} } } },
  });
  server.answer = async (method, call) => {
    const { uri, cursor = 0 } = call.params;
    const [skill, next] = [skills.find((one) => one.uri === uri), Number(cursor) + 1];
    if (method === "skills/list") return { skills: [skills[cursor]], nextCursor: skills[next] && String(next) };
    if (method === "skills/get" && !skill) throw new RpcError(-32602, "No such skill");
    if (method === "skills/get") return { skill };
    return files.has(uri) ? { contents: [{ uri, text: files.get(uri) }] } : answer(method, call);
  };
  return fleet.addServer({ url });
}

const senders = {
  legacy: async (route) => (await openSession(route)).send,
  modern: async (route) => (method, params) => sendModern(route, method, params),
};

describe.each(Object.entries(senders))("a %s client", (_era, senderFor) => {
  test("gets the skills of every server, also two of one name, with files that match their digests", async () => {
    const servers = [await serverWith("first", ["review", "deploy"]), await serverWith("second", ["review", "triage"])];
    const plain = await fleet.addServer({ url: (await remoteFixture()).url });
    const route = await fleet.addRoute([plain, ...servers], { results: { redact: ["emails"] } });
    const send = await senderFor(route);
    expect((await openSession(route)).greeting.capabilities.extensions).toHaveProperty([EXTENSION]);
    const { skills } = (await send("skills/list", {})).result;
    expect(skills.map(({ uri }) => uri)).toEqual([
      "skill://review/SKILL.md",
      "skill://deploy/SKILL.md",
      `skill://fleet--${servers[1].name}/review/SKILL.md`,
      "skill://triage/SKILL.md",
    ]);
    for (const skill of skills) {
      expect((await send("skills/get", { uri: skill.uri })).result.skill).toEqual(skill);
      for (const { uri, digest } of skill.resources) {
        const [file] = (await send("resources/read", { uri })).result.contents;
        expect([file.uri, digestOf(file.text)]).toEqual([uri, digest]);
      }
    }
  });

  test("finds a skill that it has not listed, and is told of one that nobody has", async () => {
    const send = await senderFor(
      await fleet.addRoute([await serverWith("a", ["one"]), await serverWith("b", ["two"])]),
    );
    expect((await send("skills/get", { uri: "skill://two/SKILL.md" })).result.skill.frontmatter.name).toBe("two");
    expect((await send("skills/get", { uri: "skill://three/SKILL.md" })).error.code).toBe(-32602);
  });
});

test("a route none of whose servers has skills does not offer them", async () => {
  const { url } = await remoteFixture();
  const session = await openSession(
    await fleet.addRoute([await fleet.addServer({ url }), await fleet.addServer({ url })]),
  );
  expect(session.greeting.capabilities.extensions?.[EXTENSION]).toBeUndefined();
  expect((await session.send("skills/list", {})).error.code).toBe(-32601);
});

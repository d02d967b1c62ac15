// The reference servers, installed from a registry by the real npx and uvx, from a cold cache and inside the sandbox.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { runJob } from "../support/mcp-registry.mjs";
import { folderWith } from "../support/sandbox.mjs";
import { serveRegistries } from "../support/showcase-registry.mjs";
import { clientOf, ownFleet } from "../support/vitest.mjs";
import { gitServerVersion, repository, serveIndex, uvEnvironment } from "./support/git-server.mjs";

async function installed(env, own, sandbox, registries) {
  const fleet = await ownFleet({ env });
  await fleet.api("PATCH", "/settings", { registries: [{ url: registries.registry.url }] });
  const name = registries.registry.publish({ name: "com.example/real", version: own.version, packages: [own] });
  expect(await runJob(fleet, "install", { name, sandbox })).toMatchObject({ state: "done", error: null });
  return { fleet, ...(await clientOf(await fleet.addRoute(["real"], { prefix: false }))) };
}

async function ownRegistries() {
  const registries = await serveRegistries();
  onTestFinished(registries.close);
  return registries;
}

test("npx: the filesystem server, told to serve everything, has only the folders that it was given", async () => {
  const [registries, identifier] = [await ownRegistries(), "@modelcontextprotocol/server-filesystem"];
  const [read, write, other] = [1, 2, 3].map(() => folderWith({ "note.txt": "A note." }));
  const own = {
    registryType: "npm",
    identifier,
    version: registries.npm.mirror(identifier),
    packageArguments: [{ type: "positional", value: "/" }],
  };
  const { fleet, call, text } = await installed(registries.env, own, { read: [read], write: [write] }, registries);

  expect(await text("read_text_file", { path: join(read, "note.txt") })).toBe("A note.");
  await call("write_file", { path: join(write, "new.txt"), content: "Written." });
  expect(readFileSync(join(write, "new.txt"), "utf8")).toBe("Written.");
  expect(await text("write_file", { path: join(read, "new.txt"), content: "" })).toContain("EROFS");
  for (const path of [join(other, "note.txt"), join(fleet.dataDir, "fleet.db")])
    expect([existsSync(path), (await call("read_text_file", { path })).isError]).toEqual([true, true]);
  expect(readdirSync(registries.env.HOME)).toEqual([]);

  // What was installed is kept, so a start needs no registry.
  registries.npm.close();
  await fleet.api("POST", "/servers/real/restart");
  expect(await text("read_text_file", { path: join(write, "new.txt") })).toBe("Written.");
});

test("uvx: the Git server works in the repository that it was given, and in no other", async () => {
  const [index, given, other] = [await serveIndex(), repository(), repository()];
  const env = uvEnvironment(index);
  const own = { registryType: "pypi", identifier: "mcp-server-git", version: gitServerVersion() };
  const { fleet, call, text } = await installed(env, own, { read: [given] }, await ownRegistries());

  expect(await text("git_log", { repo_path: given })).toContain("The first commit");
  expect((await call("git_add", { repo_path: given, files: ["new.txt"] })).isError).toBe(true);
  expect((await call("git_log", { repo_path: other })).isError).toBe(true);
  expect(readdirSync(env.HOME)).toEqual([]);

  const downloads = index.downloads.length;
  await fleet.api("PATCH", "/servers/real", { sandbox: { read: [], write: [given] } });
  expect((await call("git_add", { repo_path: given, files: ["new.txt"] })).isError).toBeFalsy();
  expect(index.downloads).toHaveLength(downloads);
});

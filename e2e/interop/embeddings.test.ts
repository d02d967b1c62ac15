// Search by meaning with the real default model, on a machine without a network.
import { spawnSync } from "node:child_process";
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { CLI } from "../support/fleet.mjs";
import { clientOf, ownFleet } from "../support/vitest.mjs";
import { CACHE } from "./support/installing.mjs";

const DOWNLOADS = join(CACHE, "embeddings");

test.each([
  ["by name", null],
  ["from a folder", join(DOWNLOADS, "models/Xenova--all-MiniLM-L6-v2")],
])(
  "the model %s finds what words miss, comes back after a crash, and ends when it is turned off",
  async (_how, model) => {
    const fleet = await ownFleet();
    symlinkSync(DOWNLOADS, join(fleet.dataDir, "embeddings"));
    const peer = await clientOf(
      await fleet.addPassThrough({ command: "node", args: [CLI, "demo"] }, { mode: "search" }),
    );
    const best = async (query) => (await peer.call("search_tools", { query })).structuredContent.tools[0]?.name;
    const modelIds = () =>
      spawnSync("ps", ["-o", "pid,args", "--ppid", `${fleet.child.pid}`], { encoding: "utf8" })
        .stdout.split("\n")
        .flatMap((line) => (line.includes("local-model") ? parseInt(line) : []));
    expect(await best("reimburse")).toBeUndefined();

    await fleet.api("PATCH", "/settings", { search: { embeddings: "local", model } });
    await expect.poll(() => best("reimburse")).toBe("refund_payment");
    process.kill(modelIds()[0], "SIGKILL");
    expect(await best("check stock")).toBe("check_stock");
    await expect.poll(() => best("reimbursement")).toBe("refund_payment");
    await fleet.api("PATCH", "/settings", { search: { embeddings: "off" } });
    await expect.poll(modelIds).toEqual([]);
  },
);

import { cpSync } from "node:fs";
import { join } from "node:path";
import { Fleet, ROOT, until } from "../../support/fleet.mjs";
import { installOnce, requirePrograms } from "../support/installing.mjs";

/** A gateway fetches the model and its runtime, as for an admin. The test then has them without a network. */
export async function install() {
  requirePrograms({ ps: "procps" });
  const inputs = ["runtime-packages.json", "model-files.ts"].map((file) => join(ROOT, "lib/embeddings", file));
  await installOnce("embeddings", inputs, async (directory) => {
    const fleet = await Fleet.start({ env: process.env });
    await fleet.api("PATCH", "/settings", { search: { embeddings: "local" } });
    const { error } = await until(async () => {
      const status = await fleet.get("/search-status");
      return ["ready", "failed"].includes(status.state) && status;
    }, 900_000).finally(() => fleet.stop());
    if (error) throw new Error(error);
    cpSync(join(fleet.dataDir, "embeddings"), directory, { recursive: true });
  });
}

// Reads and plans imports, and writes exports.
import { readConfig } from "@/lib/client-config/read-config";
import { readUpload, type Upload } from "@/lib/client-config/upload";
import { importOptions, type ImportOptions } from "@/lib/contracts/import";
import { parseInput } from "@/lib/contracts/problem";
import { serveJobs } from "@/lib/workers/jobs";
import { pack, unpack, type Packed } from "@/lib/workers/slices";
import type { Check } from "./checks";
import { exportConfig } from "./export";
import { planImport, type ImportPlan } from "./import-plan";
import type { Group, Policy, Route, Server } from "./records";
import { Snapshot } from "./snapshot";
import { gatherClientConfigs } from "@/lib/client-config/local/gather";

/** The part of the inventory that a config is about. */
export interface Saved {
  servers: Packed<Server>;
  routes: Packed<Route>;
  groups: Packed<Group>;
  checks: Packed<Check>;
  policy: Policy;
}

function byId<Item extends { id: string }>(items: Item[]): Map<string, Item> {
  return new Map(items.map((item) => [item.id, item]));
}

async function snapshotOf({ servers, routes, groups, policy }: Saved): Promise<Snapshot> {
  const records = {
    servers: byId(await unpack(servers)),
    routes: byId(await unpack(routes)),
    groups: byId(await unpack(groups)),
  };
  const people = { keys: new Map(), users: new Map(), personalValues: new Map(), apiTokens: new Map() };
  return new Snapshot({ ...records, ...people, issuers: new Map(), policy });
}

async function plan(upload: Upload, onClash: ImportOptions["onClash"], saved: Saved): Promise<ImportPlan> {
  const { bytes, options } = await readUpload(upload);
  const given = parseInput(importOptions, options);
  const { text, merges } = upload;
  return planImport(
    readConfig(text === undefined ? bytes : Buffer.from(text), { ...given, isOwn: merges }),
    await snapshotOf(saved),
    { ...given, onClash: merges ? "replace" : onClash, merges, keepsSecrets: merges },
    await unpack(saved.checks),
  );
}

export default serveJobs({
  gather: gatherClientConfigs,
  preview: async (...args: Parameters<typeof plan>) => JSON.stringify((await plan(...args)).result),
  async plan(...args: Parameters<typeof plan>) {
    const { servers, routes, groups, checks, result } = await plan(...args);
    return {
      servers: await pack(servers),
      routes: await pack(routes),
      groups: await pack(groups),
      checks: await pack(checks),
      result: JSON.stringify(result),
    };
  },
  export: async (saved: Saved) => JSON.stringify(exportConfig(await snapshotOf(saved), await unpack(saved.checks))),
});

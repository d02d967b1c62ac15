import type { ImportResult } from "@/lib/contracts/import";
import { Problem } from "@/lib/contracts/problem";
import { mapInSlices } from "@/lib/workers/slices";
import { saveCheck, settleCheck } from "./checks";
import { createGroup, updateGroup } from "./groups";
import type { ImportPlan } from "./import-plan";
import type { Writer } from "./writer";
import { createRoute, updateRoute } from "./routes";
import { createServer, updateServer } from "./servers";

/** Runs inside one write, so a config is imported whole or not at all. */
export async function applyImport(writer: Writer, plan: ImportPlan): Promise<ImportResult> {
  const { servers, routes, groups, checks, result } = plan;
  const { obstacles } = result;
  if (obstacles.length > 0) {
    const isClash = [...servers, ...routes, ...groups, ...checks].some(({ action }) => action === "clash");
    throw new Problem(isClash ? "conflict" : "invalid_input", `Nothing was imported. ${obstacles.join(" ")}`);
  }

  const ids = new Map<string, { id: string }>(writer.before.serversByName);
  await mapInSlices(servers, async ({ action, input }) => {
    // One that is unchanged may still have to learn which of its texts are secret.
    if (action === "replace" || (action === "unchanged" && input.secrets?.length))
      await updateServer(writer, input.name, input);
    else if (action === "create" || action === "rename") ids.set(input.name, { id: await createServer(writer, input) });
  });
  const routeIds = new Map<string, { id: string }>(writer.before.routesBySlug);
  await mapInSlices(routes, async ({ action, input }) => {
    if (action === "replace") await updateRoute(writer, input.slug, input, ids);
    else if (action === "create" || action === "rename")
      routeIds.set(input.slug, { id: await createRoute(writer, input, ids) });
  });
  await mapInSlices(groups, async ({ action, input }) => {
    if (action === "replace") await updateGroup(writer, writer.before.groupNamed(input.name), input, routeIds);
    else if (action === "create" || action === "rename") await createGroup(writer, input, routeIds);
  });
  await mapInSlices(checks, async ({ action, input, savedId }) => {
    if (action === "skip" || action === "unchanged") return;
    const settings = settleCheck(input, { serversByName: ids, routesBySlug: routeIds });
    await saveCheck(writer, settings, null, action === "replace" ? savedId : undefined);
  });
  return result;
}

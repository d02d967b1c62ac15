import { readFile } from "node:fs/promises";
import type { Logger } from "pino";
import { describeImport } from "@/lib/activity/audit-changes";
import { OPERATOR, type AuditTrail } from "@/lib/activity/audit-trail";
import { readConfig } from "@/lib/client-config/read-config";
import { messageOf } from "@/lib/contracts/problem";
import { listChecks } from "@/lib/inventory/checks";
import { applyImport } from "@/lib/inventory/import";
import { planImport } from "@/lib/inventory/import-plan";
import type { Inventory } from "@/lib/inventory/inventory";
import { valuesFromEnvironment } from "./config-values";

/** Applies `--config`. What the file states wins; servers, routes and fields that it leaves out are kept. */
export async function applyConfigFile(
  file: string,
  inventory: Inventory,
  audit: AuditTrail,
  logger: Logger,
): Promise<void> {
  try {
    const config = readConfig(await readFile(file), { isOwn: true });
    const values = valuesFromEnvironment(config);
    const options = { values, choices: {}, onClash: "replace", merges: true } as const;
    const result = await inventory.write(async (writer) =>
      applyImport(writer, planImport(config, writer.before, options, await listChecks(writer))),
    );
    for (const warning of result.warnings) logger.warn({ file }, warning);
    await audit.record({ actor: OPERATOR, action: "config.apply", target: file, details: describeImport(result) });
  } catch (error) {
    throw new Error(`--config ${file}: ${messageOf(error)}`);
  }
}

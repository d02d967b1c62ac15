// The JSON Schema of a `--config` file, made from the schemas that the admin API validates with.
import { z } from "zod";
import { checkInput } from "./check";
import { groupInput, groupPatch } from "./group";
import { routeInput, routePatch } from "./route";
import { serverPatch } from "./server";

const configFile = z
  .strictObject({
    $schema: z.string(),
    mcpServers: z
      .record(z.string(), serverPatch)
      .describe("By name. `${NAME}` in a server's command, address or credentials is filled from the environment."),
    routes: z.union([z.record(z.string(), routePatch), z.array(routeInput)]).describe("By slug."),
    groups: z.union([z.record(z.string(), groupPatch), z.array(groupInput)]).describe("By name."),
    checks: z.array(checkInput),
  })
  .partial()
  .meta({ title: "MCP Fleet config" });

export function configFileSchema(): Record<string, unknown> {
  return z.toJSONSchema(configFile, {
    // The draft that editors know best.
    target: "draft-7",
    io: "input",
    unrepresentable: "any",
    override({ jsonSchema }) {
      // An address may be a placeholder, and not every validator knows Unicode's classes.
      if (jsonSchema.format === "uri") delete jsonSchema.format;
      if (jsonSchema.pattern?.includes("\\p{")) delete jsonSchema.pattern;
      for (const [name, field] of Object.entries(jsonSchema.properties ?? {}))
        if (typeof field === "object" && field.readOnly) delete jsonSchema.properties![name];
    },
  });
}

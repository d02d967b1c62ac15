import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { z } from "zod";
import { isObject, type JsonObject } from "@/lib/protocol/json";
import * as published from "./public";

function canResolve(name: string, from: string): boolean {
  try {
    return Boolean(createRequire(from).resolve(name));
  } catch {
    return false;
  }
}

/** The default export of a JavaScript or TypeScript module. It can import `mcp-fleet` and `zod` without installing them. */
export async function importPlugin(file: string): Promise<JsonObject> {
  if (!existsSync(file)) throw new Error("There is no such file.");
  const { createJiti } = await import("jiti");
  const virtualModules = { "mcp-fleet": published, ...(!canResolve("zod", file) && { zod: { ...z, z, default: z } }) };
  // Its cache would lie in a shared temporary directory, where another user could change what we run.
  const exported = await createJiti(file, { virtualModules, fsCache: false }).import(file, { default: true });
  if (!isObject(exported) || !("name" in exported))
    throw new Error("Its default export must be an object such as {name, tools}.");
  return exported;
}

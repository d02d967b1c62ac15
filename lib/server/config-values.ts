import type { Config } from "@/lib/client-config/config";
import { fillPlaceholders } from "@/lib/client-config/placeholders";
import { readVariable } from "./settings";

/** What the environment has for a config's placeholders. */
export function valuesFromEnvironment({ servers }: Config): Record<string, string> {
  const values: Record<string, string> = {};
  fillPlaceholders(servers, (name) => {
    const value = readVariable(name);
    return value === undefined ? undefined : (values[name] = value);
  });
  return values;
}

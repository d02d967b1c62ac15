// What the import makes of a file, whichever client wrote it.
import { isProblem } from "@/lib/contracts/problem";
import type { JsonObject } from "@/lib/protocol/json";

export type Warn = (warning: string) => void;

/** What a file says about one of its placeholders. */
export interface Input {
  description?: string;
  isSecret?: boolean;
  default?: string;
  choices?: string[];
}

/** One of a registry entry's packages and remotes, of which people want only some. */
export interface Offer {
  title: string;
  /** Whether it is the one to import if none is chosen. */
  isDefault: boolean;
  /** The placeholders that it can do without. */
  optional: Set<string>;
  /** Its fields without the flags, variables and headers whose optional values were not given. */
  fieldsWith: (isGiven: (name: string) => boolean) => JsonObject;
}

export interface ConfigEntry {
  /** A slug, unique within the file. */
  name: string;
  givenName: string;
  /** Found only when an error needs it. */
  line: () => number;
  /** As the admin API names them, not yet validated, and with placeholders unfilled. */
  fields: JsonObject;
  offer?: Offer;
}

export interface Config {
  servers: ConfigEntry[];
  routes: ConfigEntry[];
  /** Their names are as they were given. */
  groups: ConfigEntry[];
  checks: ConfigEntry[];
  /** By the name of a placeholder. */
  inputs: Map<string, Input>;
  warnings: string[];
  /** Whether it is in our own format, which only we write `routes` into. */
  isExport: boolean;
  /** Set where an invalid entry is to be left out: the faults found so far. */
  invalid?: string[];
}

/** Reads or plans one entry. Its fault refuses the whole config, unless that has a list for such faults. */
export function takeEntry({ invalid }: Config, take: () => void): void {
  try {
    take();
  } catch (error) {
    if (!invalid || !isProblem(error)) throw error;
    invalid.push(error.message);
  }
}

/** What one place calls secret stays so, whatever another says of the same name. */
export function describeInput(inputs: Config["inputs"], name: string, input: Input): void {
  const known = inputs.get(name);
  inputs.set(name, { ...(known ?? input), isSecret: known?.isSecret || input.isSecret });
}

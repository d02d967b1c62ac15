import { z } from "zod";
import { httpUrl, text, timestamp } from "./fields";

export const entryStatus = z.enum(["active", "deprecated", "deleted"]);
export type EntryStatus = z.output<typeof entryStatus>;

export const discoverQuery = z.object({
  search: text(200).default("").describe("Words that the name, title or description must all have."),
  limit: z.coerce.number().int().min(1).max(1000).default(50),
  cursor: z.coerce.number().int().min(0).max(10_000_000).default(0).describe("The `nextCursor` of the previous page."),
});
export type DiscoverQuery = z.output<typeof discoverQuery>;

export const entrySummary = z
  .object({
    registry: z.string().nullable().describe("Null for an entry of the built-in list."),
    name: z.string(),
    title: z.string(),
    description: z.string(),
    version: z.string(),
    status: entryStatus.describe("`deleted` is withdrawn, which a search leaves out."),
    statusMessage: z.string().nullable(),
    publisher: z.string().describe("The domain or GitHub account that the name belongs to."),
    repository: z.string().nullable().describe("Where the publisher says its source is."),
    kinds: z.array(z.string()).describe("Such as `npm`, `pypi`, `oci` and `remote`."),
    publishedAt: timestamp.nullable(),
    installedAs: z.array(z.string()).describe("The servers that were installed from it."),
  })
  .meta({ id: "RegistryEntry" });
export type EntrySummary = z.output<typeof entrySummary>;

const registryState = z.object({
  url: z.string(),
  syncedAt: timestamp.nullable().describe("When the copy was last complete."),
  isSyncing: z.boolean(),
  error: z.string().nullable().describe("Why the last try to read it failed."),
});
export type RegistryState = z.output<typeof registryState>;

export const discoverPage = z.object({
  items: z.array(entrySummary),
  nextCursor: z.string().nullable(),
  total: z.number(),
  registries: z.array(registryState),
  isBuiltIn: z.boolean().describe("Whether these are from the built-in list, since no registry could be read."),
});
export type DiscoverPage = z.output<typeof discoverPage>;

export const entryQuery = z.object({
  registry: httpUrl.nullish().describe("If left out: the first that has the entry."),
  name: text(300).min(1, "Name the entry."),
  version: text(255).optional().describe("If left out: the latest."),
});
export type EntryQuery = z.output<typeof entryQuery>;

export const entryInput = z.object({
  name: z.string(),
  description: z.string(),
  isSecret: z.boolean(),
  isRequired: z.boolean(),
  mayBePersonal: z.boolean().describe("Whether each person could give their own."),
  default: z.string().optional(),
  choices: z.array(z.string()).optional(),
});
export type EntryInput = z.output<typeof entryInput>;

const entryWay = z.object({
  id: z.string(),
  kind: z.string(),
  title: z.string(),
  subject: z.string().describe("The package's name, or the URL."),
  obstacle: z.string().nullable().describe("Why it cannot be installed, and what it would need."),
  needs: z.string().nullable().describe("The program that it needs and that the gateway's machine lacks."),
  inputs: z.array(entryInput),
});
export type EntryWay = z.output<typeof entryWay>;

export const entryDetail = entrySummary.extend({
  website: z.string().nullable(),
  versions: z.array(z.string()).describe("Those that can be installed, newest first."),
  suggestedName: z.string(),
  ways: z.array(entryWay).describe("Its remotes and packages, best first."),
  obstacle: z.string().nullable().describe("Why none of them can be installed."),
});
export type EntryDetail = z.output<typeof entryDetail>;

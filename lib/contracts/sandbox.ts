import { z } from "zod";
import { timestamp } from "./fields";

const folder = z
  .string()
  .trim()
  .max(4096)
  .regex(/^(~?\/|~$|[A-Za-z]:[\\/])/, "Give a full path, such as /srv/notes or ~/notes.")
  .regex(/^\P{Cc}*$/u, "A path cannot hold a line break or another control character.");

const HOST = /^((\*\.)?[a-z\d_-]+(\.[a-z\d_-]+)*|\[[a-f\d:.]+\])(:[1-9]\d{0,4})?$/;

const host = z
  .string()
  .trim()
  .toLowerCase()
  .max(260)
  .refine(
    (given) => HOST.test(given) && URL.canParse(`http://${given.replace("*", "a")}`),
    "Use a host such as api.example.com, *.example.com or db.example.com:5432, with no scheme or path.",
  );

const unique = (items: string[]): string[] => [...new Set(items)];
const folders = z.array(folder).max(100).overwrite(unique);
const hosts = z.array(host).max(200).overwrite(unique);

export const sandbox = z.strictObject({
  read: folders.describe("Folders and files that it may read."),
  write: folders.describe("Those that it may also change."),
  network: z.union([z.enum(["none", "all"]), hosts], 'Use "none", "all" or a list of hosts.'),
});
export type Sandbox = z.output<typeof sandbox>;

export const sandboxRefusal = z.object({
  kind: z.enum(["host", "read", "write"]),
  subject: z.string().describe("The host or the path that it asked for."),
  grant: z.string().describe("What to add to the sandbox's `network`, `read` or `write` to allow it."),
  count: z.number(),
  lastAt: timestamp,
});
export type SandboxRefusal = z.output<typeof sandboxRefusal>;

export const sandboxSupport = z.object({
  engine: z.enum(["bubblewrap", "seatbelt"]).nullable().describe("Null where no sandbox can run."),
  advice: z.string().nullable().describe("Why none can run, and how to get one."),
});
export type SandboxSupport = z.output<typeof sandboxSupport>;

import { z } from "zod";
import { diagnosis } from "./diagnosis";
import { entryStatus } from "./discover";
import { headerName, httpUrl, pageQuery, proxyChoice, readOnly, slug, text, timestamp } from "./fields";
import { personalField, personalName } from "./personal";
import { sandbox } from "./sandbox";
import { serverAuthPatch, serverAuthView } from "./server-auth";

const LONGEST_TIMER_MS = 2 ** 31 - 1;
const TRANSPORT_HEADERS = /^(content-length|transfer-encoding|connection|keep-alive|upgrade|expect|mcp-session-id)$/i;

export const serverType = z.enum(["stdio", "http", "sse", "openapi", "plugin", "fleet"]);
export const serverStatus = z.enum(["starting", "ready", "failed", "needs-auth", "disabled"]);
const protocol = z.enum(["auto", "legacy", "modern"]);
const isolation = z.enum(["caller", "shared", "session"]);
const review = z.enum(["off", "changes"]);
const duration = z.number().int().min(1).max(LONGEST_TIMER_MS);

const variableName = z.string().regex(/^[^=\0\s]{1,256}$/, "A variable name cannot be empty or hold spaces or =.");
const headerValue = z
  .string()
  .trim()
  .max(16_384)
  .regex(/^[\t\x20-\x7e\xa0-\xff]*$/, "A header value is one line of Latin-1 text.");
const ownHeaderName = headerName.refine((name) => !TRANSPORT_HEADERS.test(name), "The transport sets this header.");
/** `Cookie` would carry the console's sign-in. The rest belong to the protocol, or to one hop. */
const NOT_FORWARDED =
  /^(host|cookie|origin|accept(-encoding)?|content-.*|last-event-id|te|trailer|dpop|proxy-.*|mcp-.*|x-fleet-.*)$/i;

export const MOST_TAGS = 20;
export const tag = z
  .string()
  .regex(/^[\p{L}\p{M}\p{N}_.:/-]{1,40}$/u, "A tag is one word of up to 40 letters, digits and _ . : / -");

const serverSource = z.strictObject({
  registry: httpUrl,
  name: text(300).min(1),
  version: text(255).min(1),
  way: text(300).describe("Which of the entry's packages or remotes it runs."),
  isEdited: z.boolean().optional().describe("The version is the one that an edit of the command has named."),
});
export type ServerSource = z.output<typeof serverSource>;

const serverUpdate = z.object({
  version: z.string().nullable().describe("The newer version, if there is one."),
  status: entryStatus.describe("Of the version that runs."),
  statusMessage: z.string().nullable(),
});
export type ServerUpdate = z.output<typeof serverUpdate>;

export const namedUpdate = serverUpdate.extend({ server: z.string() });
export type NamedUpdate = z.output<typeof namedUpdate>;

const editable = {
  name: slug,
  description: text(2000),
  tags: z
    .array(tag)
    .max(MOST_TAGS, `Use at most ${MOST_TAGS} tags.`)
    .overwrite((tags) => [...new Set(tags)])
    .describe("Words to group and find servers by. An edit replaces them all."),
  enabled: z.boolean(),
  type: serverType
    .nullable()
    .describe(
      "If omitted: `stdio` with a `command`, `openapi` with a `spec`, probed with a `url`. Plugins come only from --plugin. `fleet` is the built-in server.",
    ),
  command: text(4096).trim().min(1, "Name the program to run.").describe("Run directly, never through a shell."),
  args: z.array(text(32_768)).max(500),
  env: z.record(variableName, text(65_536).nullable()).describe("An edit merges by name; null removes a variable."),
  cwd: text(4096).nullable(),
  sandbox: sandbox
    .partial()
    .nullable()
    .describe("What a stdio server may reach. An edit replaces the fields that it gives; null is no sandbox."),
  source: serverSource.nullable().describe("The registry's entry that it was installed from, and is upgraded by."),
  url: httpUrl
    .nullable()
    .describe(
      "A remote server's address. For `openapi`, it replaces the description's base URL; null goes back to that.",
    ),
  spec: text(8_000_000)
    // Trimming a text would shift its line numbers and break its indentation.
    .overwrite((spec) => (spec.trim().includes("\n") ? spec : spec.trim()))
    .min(1, "Give a URL, or paste the description.")
    .describe("An API description: its URL, or its JSON or YAML text."),
  operations: z
    .array(text(2048))
    .max(20_000)
    .nullable()
    .describe("Those that become tools, by name or as `GET /path`. Null for all."),
  credentialOrigins: z
    .array(httpUrl.overwrite((url) => URL.parse(url)?.origin ?? url))
    .max(100)
    .nullable()
    .describe("Origins besides the base URL's at which an API's operations get its credentials."),
  auth: serverAuthPatch.nullable().describe("An edit merges; null removes a field, or all."),
  headers: z.record(ownHeaderName, headerValue.nullable()).describe("An edit merges by name; null removes a header."),
  personal: z
    .record(personalName, personalField.nullable())
    .nullable()
    .describe(
      "Values that each person supplies. `${personal:NAME}` stands for one in `env`, `args`, `headers` or the URL's query. An edit merges by name; null removes one, or all.",
    ),
  forwardHeaders: z
    .array(ownHeaderName.refine((name) => !NOT_FORWARDED.test(name), "This header cannot be passed on."))
    .max(20)
    .nullable()
    .describe("A client's headers to pass on. One that holds a credential for MCP Fleet never is."),
  proxy: proxyChoice
    .nullable()
    .describe('A proxy\'s URL, or "none". It wins over HTTP_PROXY and HTTPS_PROXY; null goes back to those.'),
  protocol: protocol.describe("The protocol era to speak; `auto` detects it."),
  isolation: isolation.describe("Who shares a connection: one `caller`, everyone (`shared`), or one `session`."),
  forwardRoots: z.boolean().describe("Whether the server may ask clients for their roots."),
  timeoutMs: duration.describe("Longest silence during a call."),
  startTimeoutMs: duration
    .nullable()
    .describe("How long a start may take. Null for the default, which lets a cold install finish."),
  idleMs: duration.describe("Idle time before a connection closes."),
  review: review.describe("With `changes`, a new or changed definition is withheld until an admin approves it."),
  maxCalls: z
    .number()
    .int()
    .min(1)
    .max(100_000)
    .nullable()
    .describe("Most calls at once; the rest wait. Null for no cap."),
};

export const serverPatch = z
  .strictObject({
    ...editable,
    ...readOnly(
      "plugin",
      "status",
      "error",
      "diagnosis",
      "installing",
      "era",
      "serverInfo",
      "counts",
      "checks",
      "update",
      "routes",
      "createdAt",
      "updatedAt",
    ),
  })
  .partial();
export type ServerPatch = z.output<typeof serverPatch>;

export const serverInput = serverPatch.extend({ name: slug });
export type ServerInput = z.output<typeof serverInput>;

export const serverView = z
  .object({
    name: z.string(),
    description: z.string(),
    tags: z.array(z.string()),
    enabled: z.boolean(),
    type: serverType,
    command: z.string().optional(),
    args: z.array(z.string()).optional(),
    env: z.record(z.string(), z.string()).optional().describe("Values are masked."),
    cwd: z.string().nullable().optional(),
    sandbox: sandbox.nullable(),
    source: serverSource.nullable(),
    url: z.string().optional().describe("A password and query values are masked."),
    headers: z.record(z.string(), z.string()).optional().describe("Values are masked."),
    auth: serverAuthView.optional(),
    personal: z.record(z.string(), personalField).optional(),
    forwardHeaders: z.array(z.string()).optional(),
    proxy: z.string().optional().describe("A password is masked."),
    spec: z.string().optional().describe("A list leaves pasted text out."),
    operations: z.array(z.string()).optional(),
    credentialOrigins: z.array(z.string()).optional(),
    plugin: z.string().optional().describe("The plugin's file."),
    protocol,
    isolation,
    forwardRoots: z.boolean(),
    timeoutMs: z.number(),
    startTimeoutMs: z.number().nullable(),
    idleMs: z.number(),
    review,
    maxCalls: z.number().nullable(),
    status: serverStatus,
    error: z.string().nullable().describe("Why the server is `failed` or `needs-auth`, and what to try."),
    diagnosis: diagnosis.nullable().describe("Of the last failed connection. A list leaves it null."),
    installing: z.boolean().describe("Whether its package is being installed."),
    era: z.enum(["legacy", "modern"]).nullable(),
    serverInfo: z.object({ name: z.string(), version: z.string(), revision: z.string() }).nullable(),
    counts: z.object({
      tools: z.number(),
      prompts: z.number(),
      resources: z.number(),
      connections: z.number(),
      pendingChanges: z.number(),
    }),
    checks: z.object({ total: z.number(), failing: z.number() }).describe("The checks that call it."),
    update: serverUpdate.nullable().describe("Set if its registry has a newer version, or has given up this one."),
    routes: z.array(z.string()),
    createdAt: timestamp,
    updatedAt: timestamp,
  })
  .meta({ id: "Server" });
export type ServerView = z.output<typeof serverView>;
export type ServerType = z.output<typeof serverType>;
export type ServerStatus = z.output<typeof serverStatus>;

export const serverQuery = pageQuery.extend({ tag: z.string().optional().describe("Only those with this tag.") });

export const serverBrief = z.object({
  name: z.string(),
  status: serverStatus,
  error: z.string().nullable().describe("Null for a member."),
  tools: z.number(),
});
export type ServerBrief = z.output<typeof serverBrief>;

export const statusChange = z.object({
  time: timestamp,
  status: serverStatus.exclude(["starting"]),
  cause: z.string().nullable(),
});
export type StatusChange = z.output<typeof statusChange>;

const node = z.string().nullable().describe("In a cluster, the node that it is on.");

export const serverLogLine = z.object({
  node,
  id: z.number(),
  time: timestamp,
  source: z.enum(["stderr", "stdout", "server", "fleet"]),
  text: z.string(),
});
export type ServerLogLine = z.output<typeof serverLogLine>;

export const connectionView = z.object({
  node,
  owner: z.string().describe("The caller or session that the connection belongs to."),
  pid: z.number().nullable(),
  openedAt: timestamp,
  lastUsedAt: timestamp,
  runningCalls: z.number(),
  memoryBytes: z.number().nullable().describe("Resident, of the process and all that it started."),
  cpuPercent: z.number().nullable().describe("Of one core, since this was last asked."),
});
export type ConnectionView = z.output<typeof connectionView>;

export const serverCheck = z.object({
  status: serverStatus.extract(["ready", "failed", "needs-auth"]),
  error: z.string().nullable(),
  diagnosis: diagnosis.nullable(),
  tools: z.array(z.string()),
});
export type ServerCheck = z.output<typeof serverCheck>;

// The gateway's environment variables. `npm run reference` writes their descriptions into docs/settings.md.
import { z } from "zod";
import { email, password } from "@/lib/contracts/account";
import { readHostName, type HostName } from "@/lib/network/host-names";

function whole(min: number, max = 2 ** 31 - 1): z.ZodType<number, string> {
  const error = `Use a whole number from ${min} to ${max}.`;
  return z.string().regex(/^\d+$/, error).transform(Number).pipe(z.number().min(min, error).max(max, error));
}

const toggle = z.stringbool({ error: "Use true or false." });
const longSecret = z.string().min(32, "Use 32 characters or more.");
const origin = z
  .url({ protocol: /^https?$/, error: "Use a URL such as https://mcp.example.com." })
  .transform((text) => new URL(text))
  .refine((url) => url.href === `${url.origin}/`, "Give only the scheme, host and port, with no path.")
  .transform((url) => url.origin);

/** Extensions and desktop apps have origins of their own schemes, which `URL` calls "null". */
const webOrigin = z.union(
  [
    origin,
    z
      .string()
      .regex(/^(?!https?:)[a-z][a-z\d+.-]*:\/\/[^/?#\s]*\/?$/i)
      .transform((text) => text.replace(/(?<!:\/)\/$/, "")),
  ],
  "Use origins such as https://app.example.com or chrome-extension://abcdefgh, with no path.",
);
const hostName = z
  .string()
  .transform(readHostName)
  .pipe(z.custom<HostName>(Boolean, "Use names such as fleet, fleet:3000 or *.svc.cluster.local, with no path."));
const commaList = z.string().transform((list) =>
  list
    .split(",")
    .map((one) => one.trim())
    .filter(Boolean),
);

export const variables = z.object({
  PORT: whole(0, 65_535).default(3000).meta({ description: "The port to listen on.", usual: "3000" }),
  FLEET_HOST: z
    .string()
    .regex(/^[\w.:%-]+$/, "Use an IP address or a host name.")
    .default("127.0.0.1")
    .describe("The address to listen on."),
  FLEET_DATA_DIR: z.string().optional().meta({
    description: "Holds `fleet.db` and the generated `secret`, with mode 0700. Not used with `DATABASE_URL`.",
    usual: "`~/.mcp-fleet`",
  }),
  FLEET_PUBLIC_URL: origin.optional().meta({
    description: "The address that clients use, with no path. `localhost` and IP addresses always work too.",
    usual: "`http://localhost:<port>`",
  }),
  FLEET_APPS_URL: origin
    .optional()
    .describe(
      "A second host name of this gateway, on which [MCP Apps](playground.md#mcp-apps) run. Not needed on `localhost`.",
    ),
  FLEET_SECRET: longSecret.optional().meta({
    description:
      "Root of the encryption and cookie keys, 32 characters or more. The database opens only with the secret that it was made with.",
    usual: "generated",
  }),
  FLEET_ADMIN_EMAIL: email
    .optional()
    .describe("With `FLEET_ADMIN_PASSWORD`, creates the first admin without a browser. Ignored once there is one."),
  FLEET_ADMIN_PASSWORD: password.optional().describe("That admin's password."),
  FLEET_ADMIN_TOKEN: longSecret.optional().describe("A bearer token for the admin API, 32 characters or more."),
  FLEET_ALLOWED_ORIGINS: commaList
    .pipe(z.array(webOrigin))
    .default([])
    .describe(
      "Origins that may call routes, separated by commas. Any scheme, as in `chrome-extension://<id>`; `moz-extension://*` allows a whole one.",
    ),
  FLEET_ALLOWED_HOSTS: commaList
    .pipe(z.array(hostName))
    .default([])
    .describe("More [names for this gateway](network.md#names-for-the-gateway), separated by commas."),
  FLEET_TRUST_PROXY: toggle
    .default(false)
    .describe("Take a client's address, for limits and the audit trail, from the last entry of `X-Forwarded-For`."),
  FLEET_LOG_LEVEL: z
    .enum(["debug", "info", "warn", "error", "silent"], "Use debug, info, warn, error or silent.")
    .default("info")
    .describe("`debug`, `info`, `warn`, `error` or `silent`."),
  FLEET_MAX_MESSAGE_BYTES: whole(1024, 2 ** 28)
    .default(32 * 2 ** 20)
    .describe("The largest MCP message, in either direction."),
  FLEET_MAX_PROCESSES: whole(1).default(200).describe("The most stdio servers running at once."),
  FLEET_MAX_SESSIONS_PER_CALLER: whole(1)
    .default(2000)
    .describe("The most sessions of one key, user or anonymous address."),
  FLEET_CONNECT_TIMEOUT_MS: whole(1)
    .default(30_000)
    .describe(
      "How long a server has for its handshake, a page of a list, or a ping. [An install](servers-and-routes.md#starting-a-program) gets longer.",
    ),
  FLEET_PARSE_TIMEOUT_MS: whole(1)
    .default(30_000)
    .describe("How long one API description, import or export may take to work out, not counting downloads."),
  FLEET_PARSE_MEMORY_MB: whole(32, 65_536).default(512).describe("The heap that it may take meanwhile."),
  HF_ENDPOINT: z
    .string()
    .default("https://huggingface.co")
    .describe("Where a [local embedding model](tool-search.md#search-by-meaning) is fetched from."),
  FLEET_PLUGIN_TIMEOUT_MS: whole(1)
    .default(10_000)
    .describe("How long a plugin's `start`, `beforeCall` or `stop` may take."),
  FLEET_KILL_TIMEOUT_MS: whole(0, 10_000)
    .default(2000)
    .describe("How long a stdio server that is being stopped has between SIGTERM and SIGKILL, up to 10,000."),
  FLEET_POLL_MS: whole(10)
    .default(30_000)
    .describe("Time between health checks, which also find silent changes of lists."),
  FLEET_KEEP_ALIVE_MS: whole(10).default(15_000).describe("Time between keep-alives on streams to clients."),
  FLEET_SESSION_IDLE_MS: whole(1)
    .default(86_400_000)
    .describe("Idle time before a session ends. An open stream counts as activity."),
  FLEET_ALLOW_SESSION_DELETE: toggle.default(true).describe("Whether clients may end their sessions with DELETE."),
  FLEET_INPUT_TIMEOUT_MS: whole(1).default(600_000).describe("How long a client has to answer a server's question."),
  FLEET_SHUTDOWN_GRACE_MS: whole(0).default(7000).describe("How long running calls get at shutdown."),
  FLEET_REFRESH_GRACE_MS: whole(0, 300_000)
    .default(10_000)
    .describe("How long a used refresh token still works, for clients that refresh twice at once."),
  // Not a setting of the console, where an admin could shorten it to erase what they did.
  FLEET_AUDIT_DAYS: whole(1, 36_500).default(365).describe("How long the audit trail is kept."),
  DATABASE_URL: z
    .string()
    .regex(/^postgres(ql)?:\/\//, "Use a URL such as postgresql://user:password@host/database.")
    .optional()
    .describe("PostgreSQL in place of SQLite. It needs `FLEET_SECRET`."),
  REDIS_URL: z
    .url({ protocol: /^rediss?$/, error: "Use a URL such as redis://host:6379." })
    .optional()
    .describe("With `DATABASE_URL`, makes this one of [several nodes](scaling.md)."),
  FLEET_NODE_URL: origin
    .optional()
    .meta({ description: "The address at which the other nodes reach this one.", usual: "where it listens" }),
});

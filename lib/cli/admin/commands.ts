// The commands that reach a gateway, and `setup`. Each loads its code when it runs.
import { Option, type Command } from "commander";
import { readMachine, readVariable } from "@/lib/server/settings";
import { EXIT_CODES } from "../failure";
import { withExamples } from "../help";
import type { SetupFlags } from "../setup/setup";
import type { ApplyFlags } from "./apply";
import type { CheckFlags } from "./check";
import { addPair } from "./flags";
import type { ImportFlags } from "./import";
import { NOUNS } from "./nouns";

const JSON_FLAG = ["--json", "print JSON"] as const;

export function addAdminCommands(program: Command, ownCommand: string[]): void {
  const add = (usage: string, summary: string, ...examples: string[]): Command =>
    withExamples(program.command(usage).description(summary), ...examples).exitOverride(({ exitCode }) =>
      process.exit(exitCode && EXIT_CODES.usage),
    );

  program.commandsGroup("Connect the clients on this machine:");
  add(
    "import [file]",
    "send a config, or those of the clients on this machine, to the gateway",
    "import --dry-run",
    "import .vscode/mcp.json --route team --set input:token=…",
  )
    .option("--route <slug>", "put the servers on this route, which is made if need be")
    .option("--set <name=value>", "a placeholder's value, in place of the environment's; may be repeated", addPair)
    .addOption(
      new Option("--on-clash <choice>", "what to do where a name is taken").choices(["skip", "replace", "rename"]),
    )
    .option("--dry-run", "only say what would happen")
    .option(...JSON_FLAG)
    .action(async (file: string | undefined, flags: ImportFlags) =>
      (await import("./import")).importConfig(file, flags),
    );
  add(
    "setup <url>",
    "put a route into the clients' configs, with the key in FLEET_KEY or else for a sign-in",
    "setup http://localhost:3000/mcp/main",
    "setup https://mcp.example.com/mcp/team --client codex --client cursor",
  )
    .option(
      "--client <name>",
      "only this client, such as claude-code or vscode; may be repeated",
      (one, all: string[] = []) => [...all, one],
    )
    .option("--name <name>", "what the clients call the route, if not its slug")
    .option("--dry-run", "only say what would happen")
    .option("--undo", "take the route out again")
    .option(...JSON_FLAG)
    .action(async (url: string, flags: SetupFlags) => {
      const surroundings = { machine: readMachine(), key: readVariable("FLEET_KEY")?.trim(), bridge: ownCommand };
      (await import("../setup/setup")).setUp(url, flags, surroundings);
    });

  program.commandsGroup("Manage a gateway, with FLEET_URL and FLEET_ADMIN_TOKEN or after a login:");
  add("login [url]", "sign in through a browser, on this machine or another", "login https://mcp.example.com")
    .option("--no-browser", "only print the link")
    .option(...JSON_FLAG)
    .action(async (url: string | undefined, flags: { browser: boolean }) =>
      (await import("./sign-in")).logIn(url, flags),
    );
  add("logout [url]", "end this terminal's sign-in", "logout")
    .option(...JSON_FLAG)
    .action(async (url: string | undefined, flags: object) => (await import("./sign-in")).logOut(url, flags));
  for (const [name, { summary, examples }] of Object.entries(NOUNS)) add(name, summary, ...examples);
  add(
    "call <route> <tool> [json]",
    "call a tool; its arguments may also be @FILE, or - for the standard input",
    `call team shop__check_stock '{"sku": "MUG"}'`,
  )
    .option("--json", "print the whole result")
    .action(async (...args: [string, string, string | undefined, object]) =>
      (await import("./call")).callTool(...args),
    );
  add(
    "check [names...]",
    "run the saved checks, and fail unless they pass",
    "check",
    "check --route team --junit checks.xml",
  )
    .option("--server <name>", "only those that call this server")
    .option("--route <slug>", "only those on this route")
    .option("--unattended", "skip those that a schedule would not run, since they may change something")
    .option("--junit <file>", "also write a JUnit report")
    .option(...JSON_FLAG)
    .action(async (names: string[], flags: CheckFlags) => (await import("./check")).runChecks(names, flags));
  add(
    "apply <file>",
    "show what a --config file would change in a running gateway, and apply it",
    "apply fleet.yaml --dry-run",
    "apply fleet.yaml --yes",
  )
    .option("--dry-run", "only show the difference")
    .option("--strict", "fail on a warning, such as for a field or a tool that is not known")
    .option("-y, --yes", "do not ask; it asks only in a terminal")
    .option(...JSON_FLAG)
    .action(async (file: string, flags: ApplyFlags) => (await import("./apply")).applyFile(file, flags));
  add(
    "api <method> <path> [json]",
    "make any request of the admin API",
    "api GET /export",
    `api PATCH /settings '{"retention": {"days": 90}}'`,
  )
    .option("--json", "print JSON, as it does anyway")
    .action(async (method: string, path: string, body?: string) =>
      (await import("./api")).requestApi(method, path, body),
    );
}

/** The verbs come from the API's table, which takes a moment to load, so only a command that needs them gets them. */
export async function loadVerbs(program: Command, words: string[]): Promise<void> {
  const name = words[0] === "help" ? words[1] : words[0];
  const command = program.commands.find((one) => one.name() === name && Object.hasOwn(NOUNS, name));
  if (command) (await import("./noun-commands")).addVerbs(command);
}

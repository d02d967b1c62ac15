import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Command, Option } from "commander";
import { messageOf } from "@/lib/contracts/problem";
import { GATEWAY_INFO } from "@/lib/protocol/identity";
import {
  readDataDir,
  readProxies,
  readSettings,
  readStoreSettings,
  readVariable,
  type Flags,
} from "@/lib/server/settings";
import { addAdminCommands, loadVerbs } from "./admin/commands";
import { keepWasmAtBaseline } from "./baseline-wasm";
import { Failure } from "./failure";
import { printable } from "./printable";

// This file runs from dist/.
const packageRoot = fileURLToPath(new URL("..", import.meta.url));

const program = new Command("mcp-fleet")
  .description("A web console and gateway for a fleet of MCP servers")
  .version(GATEWAY_INFO.version);

program
  .commandsGroup("Run a gateway:")
  .command("serve", { isDefault: true })
  .description("migrate the database, then serve the console and the routes")
  .option("--port <number>", "the port to listen on (PORT, default 3000)")
  .option("--host <address>", "the address to listen on (FLEET_HOST, default 127.0.0.1)")
  .option("--data-dir <directory>", "where the database and the secret are kept (FLEET_DATA_DIR, default ~/.mcp-fleet)")
  .option("--config <file>", "servers and routes to apply at start")
  .option(
    "--plugin <file>",
    "a JavaScript or TypeScript module to load as a server; may be repeated",
    (file, files: string[] = []) => [...files, file],
  )
  .addOption(new Option("--dev", "for `npm run dev`, in a checkout").hideHelp())
  .action(async (flags: Flags) => {
    const settings = readSettings(flags);
    keepWasmAtBaseline();
    // Loaded on demand, so that `connect` starts without the database and Next.
    const { serve } = await import("@/lib/server/serve");
    await serve(settings, packageRoot);
  });

program
  .command("connect")
  .description("act as a stdio MCP server that relays to a route, with the key in FLEET_KEY, or else by OAuth")
  .argument("<url>", "the route's URL")
  .option("--device", "sign in with a code, on a machine that has no browser")
  .option("--client-id <id>", "a public client that an admin registered, where registration is closed")
  .option("--data-dir <directory>", "where the tokens are kept (FLEET_DATA_DIR, default ~/.mcp-fleet)")
  .action(async (url: string, flags: Flags & { device?: boolean; clientId?: string }) => {
    const [{ connect }, { setProxyVariables }] = await Promise.all([
      import("./connect/connect"),
      import("@/lib/network/dispatchers"),
    ]);
    setProxyVariables(readProxies());
    await connect(url, readVariable("FLEET_KEY")?.trim(), {
      ...flags,
      dataDir: readDataDir(flags),
      browser: readVariable("BROWSER"),
    });
  });

program
  .command("backup")
  .description("write all the data to one file; the server may be running")
  .argument("<file>", "the backup to write, a gzipped tar file")
  .option("--force", "replace the file if it exists")
  .option("--data-dir <directory>", "the directory to back up (FLEET_DATA_DIR, default ~/.mcp-fleet)")
  .action(async (file: string, flags: Flags & { force?: boolean }) => {
    const { runBackup } = await import("./backup");
    await runBackup(file, { ...flags, ...readStoreSettings(flags) });
  });

program
  .command("restore")
  .description("bring a backup back into an empty data directory")
  .argument("<file>", "the backup to read")
  .option("--force", "move the data that is in the directory aside")
  .option("--data-dir <directory>", "the directory to restore into (FLEET_DATA_DIR, default ~/.mcp-fleet)")
  .action(async (file: string, flags: Flags & { force?: boolean }) => {
    const { runRestore } = await import("./backup");
    await runRestore(file, { ...flags, ...readStoreSettings(flags) }, packageRoot);
  });

program
  .command("reset-password")
  .description("give a user a new password, remove their second factor, and sign them out")
  .argument("<email>", "the user's address")
  .option("--data-dir <directory>", "where the database is kept (FLEET_DATA_DIR, default ~/.mcp-fleet)")
  .action(async (email: string, flags: Flags) => {
    const { printNewPassword } = await import("./reset-password");
    await printNewPassword(email, readStoreSettings(flags), packageRoot);
  });

program
  .command("move-to-postgres")
  .description("copy all the data of a stopped installation into the empty database in DATABASE_URL")
  .option("--data-dir <directory>", "the directory to copy from (FLEET_DATA_DIR, default ~/.mcp-fleet)")
  .action(async (flags: Flags) => {
    const { moveToPostgres } = await import("./move-to-postgres");
    await moveToPostgres(readStoreSettings(flags), packageRoot);
  });

program
  .command("demo")
  .description("act as the demo shop, a stdio MCP server with made-up data")
  .action(async () => (await import("@/lib/demo/serve-demo")).serveDemo());

addAdminCommands(program, [process.execPath, join(packageRoot, "dist", "cli.js")]);

try {
  const words = process.argv.slice(2);
  // It would otherwise be taken for an argument of `serve`.
  if (/^\w/.test(words[0] ?? "") && words[0] !== "help" && !program.commands.some((one) => one.name() === words[0]))
    throw new Error(`There is no command "${words[0]}". mcp-fleet --help lists them.`);
  await loadVerbs(program, words);
  await program.parseAsync();
  process.stdout.write("", () => process.exit(0));
} catch (error) {
  const code = error instanceof Failure ? error.exitCode : 1;
  process.stdout.write("", () =>
    process.stderr.write(`mcp-fleet: ${printable(messageOf(error))}\n`, () => process.exit(code)),
  );
}

// Where each client keeps the servers that it uses in every project.
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { CLIENTS, type Client } from "../clients";

export interface Machine {
  home: string;
  platform: NodeJS.Platform;
  /** Those of `FOLDER_VARIABLES` that are set. */
  folders: Partial<Record<(typeof FOLDER_VARIABLES)[number], string>>;
}

export interface ClientFile {
  client: Client;
  path: string;
  /** Whether the client seems to be on this machine. */
  isFound: boolean;
}

export const FOLDER_VARIABLES = ["APPDATA", "XDG_CONFIG_HOME", "CLAUDE_CONFIG_DIR", "CODEX_HOME"] as const;

/** The first path that exists counts, or else the last. */
function pathsOn({ home, platform, folders }: Machine): Record<string, string[]> {
  const xdg = folders.XDG_CONFIG_HOME ?? join(home, ".config");
  const isWindows = platform === "win32";
  const roaming = folders.APPDATA ?? join(home, "AppData/Roaming");
  const apps = isWindows ? roaming : platform === "darwin" ? join(home, "Library/Application Support") : xdg;
  return {
    "claude-code": [join(folders.CLAUDE_CONFIG_DIR ?? home, ".claude.json")],
    "claude-desktop": [join(apps, "Claude/claude_desktop_config.json")],
    cursor: [join(home, ".cursor/mcp.json")],
    vscode: [join(apps, "Code/User/mcp.json")],
    windsurf: [join(home, ".codeium/windsurf/mcp_config.json")],
    codex: [join(folders.CODEX_HOME ?? join(home, ".codex"), "config.toml")],
    gemini: [join(home, ".gemini/settings.json")],
    opencode: ["opencode.jsonc", "opencode.json"].map((name) => join(xdg, "opencode", name)),
    zed: [join(isWindows ? join(apps, "Zed") : join(xdg, "zed"), "settings.json")],
    cline: [join(apps, "Code/User/globalStorage/saoudrizwan.claude-dev/settings/cline_mcp_settings.json")],
    continue: [join(home, ".continue/config.yaml")],
    goose: [join(isWindows ? join(apps, "Block/goose/config") : join(xdg, "goose"), "config.yaml")],
  };
}

export function clientFiles(machine: Machine): ClientFile[] {
  return Object.entries(pathsOn(machine)).map(([id, paths]) => {
    const path = paths.find((one) => existsSync(one)) ?? paths.at(-1)!;
    const folder = dirname(path) === machine.home ? join(machine.home, ".claude") : dirname(path);
    return { client: CLIENTS.find((one) => one.id === id)!, path, isFound: existsSync(path) || existsSync(folder) };
  });
}

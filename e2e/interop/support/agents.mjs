// Real agents, each in a home of its own, with a stand-in for its model. Nothing here configures a route.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { onTestFinished } from "vitest";
import { temporaryDirectory } from "../../support/fleet.mjs";
import { closedAfterTest } from "../../support/vitest.mjs";
import { serveAgentModel } from "./agent-model.mjs";
import { linkCatcher } from "./connect-tab.mjs";
import { AGENT_PATH, finished, start } from "./programs.mjs";
import { startInTerminal } from "./terminal.mjs";

const KEY = "a-made-up-key";
const switchedOn = (...names) => Object.fromEntries(names.map((name) => [name, "true"]));

/** By the client's id in the Connect tab: the command that runs one prompt, and the settings that keep it offline. */
const AGENTS = {
  "claude-code": (model, cwd) => ({
    prompt: "claude -p go --allowedTools mcp__team",
    env: {
      ANTHROPIC_BASE_URL: model,
      ANTHROPIC_API_KEY: KEY,
      ENABLE_TOOL_SEARCH: "false",
      ...switchedOn("CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC", "DISABLE_AUTOUPDATER", "DISABLE_TELEMETRY"),
    },
    // What it saves when a person trusts the folder, and approves the server in .mcp.json.
    files: {
      ".claude.json": JSON.stringify({ projects: { [cwd]: { hasTrustDialogAccepted: true } } }),
      [`${basename(cwd)}/.claude/settings.local.json`]: JSON.stringify({ enabledMcpjsonServers: ["team"] }),
    },
  }),
  codex: (model) => ({
    prompt: `codex exec --skip-git-repo-check -c 'mcp_servers.team.default_tools_approval_mode="approve"' go`,
    env: { MODEL_KEY: KEY },
    files: {
      ".codex/config.toml": `model = "scripted"
model_provider = "loopback"
check_for_update_on_startup = false
mcp_oauth_credentials_store = "file"
analytics.enabled = false
feedback.enabled = false
features.plugins = false

[model_providers.loopback]
name = "loopback"
base_url = "${model}/v1"
env_key = "MODEL_KEY"
wire_api = "responses"

`,
    },
  }),
  gemini: (model) => ({
    prompt: "gemini -m gemini-2.5-flash --yolo -p go",
    env: {
      GEMINI_API_KEY: KEY,
      GOOGLE_GEMINI_BASE_URL: model,
      ...switchedOn("GEMINI_CLI_TRUST_WORKSPACE", "GEMINI_FORCE_FILE_STORAGE", "GEMINI_CLI_NO_RELAUNCH"),
    },
    files: {
      ".gemini/settings.json": JSON.stringify({
        security: { auth: { selectedType: "gemini-api-key" } },
        privacy: { usageStatisticsEnabled: false },
        telemetry: { enabled: false },
        general: { enableAutoUpdate: false, enableAutoUpdateNotification: false },
      }),
    },
  }),
  opencode: (model) => ({
    prompt: "opencode run go",
    env: {
      npm_config_offline: "true",
      ...switchedOn(
        ...["AUTOUPDATE", "MODELS_FETCH", "DEFAULT_PLUGINS", "LSP_DOWNLOAD"].map((what) => `OPENCODE_DISABLE_${what}`),
      ),
      OPENCODE_CONFIG_CONTENT: JSON.stringify({
        model: "loopback/scripted",
        provider: {
          loopback: {
            npm: "@ai-sdk/openai-compatible",
            options: { baseURL: `${model}/v1`, apiKey: KEY },
            models: { scripted: {} },
          },
        },
      }),
    },
  }),
  continue: (model) => ({
    prompt: "cn --config ~/.continue/config.yaml --auto -p go",
    env: { CONTINUE_METRICS_ENABLED: "0", CONTINUE_CLI_DISABLE_AUTOUPDATE: "true" },
    files: {
      ".continue/config.yaml": `name: loopback
version: 1.0.0
schema: v1
models:
  - { name: scripted, provider: openai, model: scripted, apiBase: "${model}/v1", apiKey: ${KEY} }
`,
    },
  }),
};

export const AGENT_IDS = Object.keys(AGENTS);

/** Adds to a config file as a person would: JSON into its object, anything else at its end. */
function addTo(file, text) {
  mkdirSync(dirname(file), { recursive: true });
  const before = existsSync(file) ? readFileSync(file, "utf8") : "";
  const isJson = before && file.endsWith(".json");
  writeFileSync(file, isJson ? JSON.stringify({ ...JSON.parse(before), ...JSON.parse(text) }) : before + text);
}

/** The agent knows its route as `team`, and works in a folder of the given name. */
export async function agentOf(id, { folder = "project" } = {}) {
  const home = temporaryDirectory();
  const model = await closedAfterTest(serveAgentModel());
  const cwd = join(home, folder);
  const { prompt, env: own, files = {} } = AGENTS[id](model.url, cwd);
  for (const [name, text] of Object.entries(files)) addTo(join(home, name), text);
  mkdirSync(cwd, { recursive: true });
  const browser = linkCatcher(AGENT_PATH);
  const env = { ...browser.env, HOME: home, LANG: "C.UTF-8", ...own };

  function closedWithTest(program) {
    onTestFinished(program.close);
    return program;
  }
  const shell = (line) => closedWithTest(start({ command: "sh", args: ["-c", line] }, { cwd, env }));

  return {
    home,
    cwd,
    shell,
    terminal: (line) => closedWithTest(startInTerminal(line, { cwd, env })),
    nextLink: browser.nextLink,
    /** Puts a snippet of the Connect tab into the file that the tab names. */
    addSnippet: ({ file, snippet }) =>
      addTo(file.startsWith("~/") ? join(home, file.slice(2)) : join(cwd, file), snippet),
    async add(setup, way) {
      if (way === "command") await finished(shell(setup.command));
      else this.addSnippet(setup);
    },
    /** Gives the tools that the model was offered, and the results that it got. */
    async prompt(...plan) {
      model.plan = plan;
      const { output } = await finished(shell(prompt));
      return { ...model.seen, output };
    },
  };
}

// Rewrites each client's way of naming a variable as our placeholder.
import { sep } from "node:path";
import { listOf, objectOf, stringOf, type JsonObject } from "@/lib/protocol/json";
import { describeInput, type Config, type Input } from "./config";
import type { Dialect } from "./dialects";
import { mapTexts } from "./placeholders";

const BARE = {
  all: /(?<!\$)\$([A-Z_][A-Z0-9_]+\b|(?<=(?:^|[\s=:/@])\$)[a-z_]\w*(?![\w$=]))/g,
  words: /(?<=^|[\s=:/@,"])\$([A-Z_][A-Z0-9_]+)(?![\w$])/g,
};
const SHELL = /(^|[/\\])((ba|z|da)?sh|pwsh|powershell|wsl)(\.exe)?$/i;
const FOR_EACH_USER = "LibreChat fills this for each user. Here one value serves all callers.";

/** Continue has `${{ secrets.NAME }}`, opencode `{env:NAME}` and `{file:PATH}`, and LibreChat `{{NAME}}`. */
function spellBraces(text: string, userVariables: JsonObject, inputs: Config["inputs"]): string {
  const ask = (name: string, input: Input): string => (describeInput(inputs, name, input), `\${${name}}`);
  return text
    .replace(/\$\{\{\s*(?:secrets|inputs)\.([\w./-]+)\s*\}\}/g, (_all, name: string) => ask(name, { isSecret: true }))
    .replace(/(?<!\$)\{env:(\w+)\}/g, "${$1}")
    .replace(/(?<!\$)\{(file:([^{}]+))\}/g, (_all, name: string, path: string) =>
      ask(name, { isSecret: true, description: `The content of ${path}. An import reads no files.` }),
    )
    .replace(/\{\{\s*(\w+)\s*\}\}/g, (all, name: string) => {
      const isDeclared = Object.hasOwn(userVariables, name);
      if (!isDeclared && !name.startsWith("LIBRECHAT_")) return all;
      const title = isDeclared && stringOf(objectOf(userVariables[name]).title);
      return ask(name, { isSecret: isDeclared, description: title ? `${title}. ${FOR_EACH_USER}` : FOR_EACH_USER });
    })
    .replace(/(?<!\$)\$\{(\/|pathSeparator)\}/g, sep)
    .replace(/(?<!\$)\$\{workspaceRoot\}/g, "${workspaceFolder}");
}

export function withPlaceholders(entry: JsonObject, dialect: Dialect, inputs: Config["inputs"]): JsonObject {
  if (dialect.isOwn) return entry;
  const { bareVariables } = dialect;
  const [env, words] = [objectOf(entry.env), [entry.command, ...listOf(entry.args)].flat()];
  const runsShell = words.some((word) => SHELL.test(String(word)));
  const spell = (text: string, isArgument: boolean): string => {
    const spelled = spellBraces(text, objectOf(entry.customUserVars), inputs);
    if (!bareVariables) return spelled;
    return spelled.replace(BARE[bareVariables], (all, name: string) => {
      // A shell fills these itself, from the server's environment or from its script.
      const isShells =
        bareVariables === "words" || name in env || text.includes(`${name}=`) || /^(PWD|PATH|HOME)$/.test(name);
      return isArgument && runsShell && isShells ? all : `\${${name}}`;
    });
  };
  const isText = (field: string): boolean => ["description", "spec", "personal"].includes(field);
  return Object.fromEntries(
    Object.entries(entry).map(([field, value]) => [
      field,
      isText(field) ? value : mapTexts(value, (text) => spell(text, field === "args" || field === "command")),
    ]),
  );
}

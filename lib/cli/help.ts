import type { Command } from "commander";

export function withExamples(command: Command, ...examples: string[]): Command {
  const lines = examples.map((example) => `\n  mcp-fleet ${example}`).join("");
  return examples.length > 0 ? command.addHelpText("after", `\nExamples:${lines}`) : command;
}

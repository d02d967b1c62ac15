import type { ReactNode } from "react";
import { joinCommandLine } from "@/lib/client-config/command-line";
import type { Launch } from "@/lib/contracts/install";
import { CodeBlock } from "../ui/copy";
import { Section } from "../ui/page";

/** Line breaks are spelled out, so that a value cannot push what follows it out of sight. */
const oneLine = (text: string): string => text.replace(/\r/g, "\\r").replace(/\n/g, "\\n");

export function commandOf({ command, args = [], url }: Launch): string {
  return oneLine(command === undefined ? (url ?? "") : joinCommandLine([command, ...args]));
}

export function pairsOf({ env = {}, headers = {} }: Launch): string[] {
  return [
    ...Object.entries(env).map(([name, value]) => `${name}=${value}`),
    ...Object.entries(headers).map(([name, value]) => `${name}: ${value}`),
  ].map(oneLine);
}

export function LaunchView({ launch }: { launch: Launch }): ReactNode {
  const [isRemote, pairs] = [launch.command === undefined, pairsOf(launch)];
  return (
    <>
      <Section title={isRemote ? "URL" : "Command"}>
        <CodeBlock label={isRemote ? "URL" : "command"} text={commandOf(launch)} />
      </Section>
      {pairs.length > 0 && (
        <Section title={isRemote ? "Headers" : "Environment"}>
          <CodeBlock label={isRemote ? "headers" : "environment"} text={pairs.join("\n")} />
        </Section>
      )}
    </>
  );
}

import type { Logger } from "pino";
import type { PluginHost } from "@/lib/plugins/plugin-host";

/** A plugin's stray throw leaves our own state whole. After any other, going on would not be safe. */
export function handleStrayErrors(plugins: PluginHost, logger: Logger): void {
  process.on("unhandledRejection", (error) => {
    if (!plugins.claim(error)) logger.error({ err: error }, "Unhandled rejection");
  });
  process.on("uncaughtException", (error) => {
    if (plugins.claim(error)) return;
    // Not through the logger, whose level may be `silent`.
    console.error(error);
    process.exit(1);
  });
}

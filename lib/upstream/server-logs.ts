import { stripVTControlCharacters } from "node:util";
import { LIMITS } from "@/lib/contracts/limits";
import type { ServerLogLine } from "@/lib/contracts/server";
import type { Server } from "@/lib/inventory/records";
import { redactorFor } from "@/lib/inventory/redaction";
import type { EventBus } from "@/lib/store/event-bus";
import type { Log } from "./channels/channel";

type Line = Omit<ServerLogLine, "time" | "node"> & { time: number };

type ShownLine = Omit<ServerLogLine, "node">;

function shown(line: Line): ShownLine {
  return { ...line, time: new Date(line.time).toISOString(), text: stripVTControlCharacters(line.text) };
}

/** The latest output of each server, in memory, with its secrets taken out. */
export class ServerLogs {
  readonly #lines = new Map<string, Line[]>();
  #lastId = 0;

  constructor(private readonly events: EventBus) {}

  writerFor({ id, target }: Server): Log {
    const redactor = redactorFor(target);
    return (source, text) => {
      const lines = this.#lines.get(id) ?? [];
      this.#lines.set(id, lines);
      // The copy lets go of the original, which a slice of a huge line would keep in memory.
      const cleaned = Buffer.from(redactor.clean(text, LIMITS.serverLogLineChars)).toString();
      lines.push({ id: ++this.#lastId, time: Date.now(), source, text: cleaned });
      if (lines.length > LIMITS.serverLogLines) lines.shift();
      this.events.emit("logs");
    };
  }

  read(serverId: string): ShownLine[] {
    return (this.#lines.get(serverId) ?? []).map(shown);
  }

  /** The last few lines since a time, cut short. */
  excerpt(serverId: string, since: number): ShownLine[] {
    const last = this.#lines.get(serverId)?.slice(-LIMITS.callLogLines) ?? [];
    return last
      .filter(({ time }) => time >= since)
      .map((line) => shown({ ...line, text: line.text.slice(0, LIMITS.callLogLineChars) }));
  }

  forget(serverId: string): void {
    this.#lines.delete(serverId);
  }
}

import type { ChildProcessWithoutNullStreams } from "node:child_process";
import { LineReader } from "@/lib/protocol/line-reader";
import { stringifyJson } from "@/lib/protocol/json";
import { isRequest, type Message } from "@/lib/protocol/messages";
import type { StdioTarget } from "@/lib/inventory/records";
import { redactorFor } from "@/lib/inventory/redaction";
import { Fault, oversized } from "../fault";
import { installFailureIn } from "../processes/installers";
import type { ProcessTree } from "../processes/process-tree";
import { RecentOutput } from "../processes/recent-output";
import { spawnFault } from "../processes/spawn-fault";
import { within } from "../waiting";
import { deliver, guessAnsweredId, type Channel, type ChannelEvents } from "./channel";
import { MessageThrottle } from "./message-throttle";

const STDERR_LINE_BYTES = 65_536;
const LOOKS_LIKE_JSON = /^[\s\uFEFF]*(\{|\[\s*\{)/;

/** Newline-delimited JSON over a child process's pipes. Output that is no message goes to the server's log. */
export class StdioChannel implements Channel {
  readonly transport = "stdio";
  readonly #child: ChildProcessWithoutNullStreams;
  readonly #output: RecentOutput;
  #outgoing = "";
  #ended = false;
  #hasSpoken = false;

  constructor(
    private readonly tree: ProcessTree,
    target: StdioTarget,
    private readonly maxBytes: number,
    private readonly events: ChannelEvents,
  ) {
    this.#child = tree.child;
    this.#output = new RecentOutput(redactorFor(target));
    this.#readStdout();
    this.#readStderr();
    // A broken pipe is followed by the exit, which names the cause better.
    this.#child.stdin.on("error", () => undefined);
    this.#child.on("error", (error) => this.#end(spawnFault(tree.target, error)));
    const drained = new Promise((resolve) => this.#child.once("close", resolve));
    this.#child.once("exit", (code, signal) => {
      // A worker that it left behind may hold the pipes open, so the last output is awaited only briefly.
      void within(200, drained).then(() => {
        const how = signal ? `was ended by ${signal}` : `exited with code ${code}`;
        const failure = this.#hasSpoken ? undefined : installFailureIn(this.#output.lines);
        const details = { detail: this.#output.cause, step: failure ? ("install" as const) : undefined };
        this.#end(new Fault("ended", failure ?? `The process ${how}.`, details));
      });
    });
  }

  get pid(): number | undefined {
    return this.#child.pid;
  }

  send(message: Message): undefined {
    const { stdin } = this.#child;
    const isGone = this.#ended || this.#child.exitCode !== null || this.#child.signalCode !== null;
    if (isGone || stdin.writableLength > 2 * this.maxBytes) {
      const fault = isGone
        ? new Fault("ended", "The process has exited.", { notRun: true, detail: this.#output.cause })
        : new Fault("limit", "It is not reading its input.");
      if (isRequest(message)) this.events.lost(message.id, fault);
      return;
    }
    // One write for each turn of the event loop: under load, that saves most of the system calls.
    if (!this.#outgoing) setImmediate(() => this.#flush());
    this.#outgoing += `${stringifyJson(message)}\n`;
  }

  close(): Promise<void> {
    this.#flush();
    this.#ended = true;
    return this.tree.stop();
  }

  #flush(): void {
    if (this.#outgoing && !this.#ended) this.#child.stdin.write(this.#outgoing);
    this.#outgoing = "";
  }

  #readStdout(): void {
    const throttle = new MessageThrottle(this.#child.stdout);
    const onLine = (line: string): void => {
      if (this.#ended) return;
      if (LOOKS_LIKE_JSON.test(line) && deliver(line.trimStart(), this.events)) return void (this.#hasSpoken = true);
      if (!LOOKS_LIKE_JSON.test(line)) this.events.log("stdout", line);
      // A server that cannot start often says why on stdout.
      if (!this.#hasSpoken) this.#output.add(line);
      throttle.count(1, line.length);
    };
    const lines = new LineReader(this.maxBytes, onLine, (start) => {
      const id = guessAnsweredId(start.slice(0, 200));
      if (id === undefined) this.#end(oversized(this.maxBytes));
      else this.events.lost(id, oversized(this.maxBytes));
    });
    this.#child.stdout.on("data", (chunk: Buffer) => lines.push(chunk)).on("end", () => lines.end());
  }

  #readStderr(): void {
    const throttle = new MessageThrottle(this.#child.stderr);
    const onLine = (line: string): void => {
      this.events.log("stderr", line);
      throttle.count(1, 0);
      this.#output.add(line);
    };
    const lines = new LineReader(STDERR_LINE_BYTES, onLine, onLine);
    this.#child.stderr.on("end", () => lines.end());
    this.#child.stderr.on("data", (chunk: Buffer) => {
      lines.push(chunk);
      throttle.count(0, chunk.length);
    });
  }

  #end(fault: Fault): void {
    if (this.#ended) return;
    void this.close();
    this.events.ended(fault);
  }
}

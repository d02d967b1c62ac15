import type { IncomingMessage, ServerResponse } from "node:http";
import { MISDIRECTED } from "@/lib/contracts/headers";
import { listOf, objectOf, parseJson, stringifyJson, stringOf } from "@/lib/protocol/json";
import type { Vault } from "@/lib/store/vault";
import type { Member, Members } from "./members";
import type { Wires } from "./wires";

export const NODE_PATH = "/.node";

const MAX_REQUEST_BYTES = 65_536;
const OLDEST_MS = 60_000;

/** Lets nodes call each other's shared functions. Both ways are encrypted, under a key that only they have. */
export class NodeCalls {
  readonly #handlers = new Map<string, (...args: never[]) => unknown>();

  constructor(
    private readonly vault: Vault,
    private readonly members: Members,
    private readonly wires: Wires,
  ) {}

  offer(name: string, handler: (...args: never[]) => unknown): void {
    this.#handlers.set(name, handler);
  }

  /** An empty list if the node does not answer in time. */
  async ask<Result>(member: Member, name: string, args: unknown[], timeoutMs: number): Promise<Result[]> {
    // In an object, an argument that is undefined stays so; in a list it would become null.
    const body = this.vault.seal(
      stringifyJson({ name, args: args.map((value) => ({ value })), time: Date.now() }),
      "node call",
    );
    try {
      const signal = AbortSignal.timeout(timeoutMs);
      const path = `${NODE_PATH}?${member.id}`;
      const response = await this.wires.to(member).request({ method: "POST", path, body, signal });
      const text = await response.body.text();
      if (response.statusCode === MISDIRECTED) this.members.noteRefusal(member.id);
      return response.statusCode === 200
        ? [objectOf(parseJson(this.vault.unseal(text, "node answer"))).value as Result]
        : [];
    } catch (error) {
      this.wires.noteFailure(member, error);
      return [];
    }
  }

  async serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const call = await this.#read(request);
    const handler = call && this.#handlers.get(call.name);
    if (!handler) return void response.writeHead(404, { connection: "close" }).end();
    // The address may have passed to a new process since.
    if (request.url !== `${NODE_PATH}?${this.members.id}`) return void response.writeHead(MISDIRECTED).end();
    const value = await handler(...(call.args as never[]));
    response.end(this.vault.seal(stringifyJson({ value }), "node answer"));
  }

  async #read(request: IncomingMessage): Promise<{ name: string; args: unknown[] } | undefined> {
    if (!(Number(request.headers["content-length"]) <= MAX_REQUEST_BYTES)) return undefined;
    try {
      const sealed = Buffer.concat((await request.toArray()) as Buffer[]).toString();
      const { name, args, time } = objectOf(parseJson(this.vault.unseal(sealed, "node call")));
      const isFresh = Math.abs(Date.now() - Number(time)) < OLDEST_MS;
      return isFresh ? { name: stringOf(name) ?? "", args: listOf(args).map((arg) => objectOf(arg).value) } : undefined;
    } catch {
      return undefined;
    }
  }
}

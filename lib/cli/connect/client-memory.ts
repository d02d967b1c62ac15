import { listOf, objectOf, stringOf, type JsonObject } from "@/lib/protocol/json";
import type { RpcRequest, RpcResponse } from "@/lib/protocol/messages";

/** What the client has set up, so that it can be set up again in a new session without the client. */
export class ClientMemory {
  initialize: RpcRequest | undefined;
  readonly #standing = new Map<string, RpcRequest>();
  readonly #tools = new Map<string, JsonObject>();

  /** The log level and the subscriptions. */
  get standingRequests(): RpcRequest[] {
    return [...this.#standing.values()];
  }

  /** A stdio client sends no headers, so those that mirror a tool's arguments are worked out from its definition. */
  toolOf({ method, params }: RpcRequest): JsonObject | undefined {
    return method === "tools/call" ? this.#tools.get(stringOf(params?.name) ?? "") : undefined;
  }

  learn(request: RpcRequest, { result }: RpcResponse): void {
    if (!result) return;
    const { method, params } = request;
    const resource = `resource ${stringOf(params?.uri)}`;
    if (method === "initialize") this.initialize = request;
    else if (method === "logging/setLevel") this.#standing.set(method, request);
    else if (method === "resources/subscribe") this.#standing.set(resource, request);
    else if (method === "resources/unsubscribe") this.#standing.delete(resource);
    else if (method === "tools/list")
      for (const tool of listOf(result.tools).map(objectOf)) this.#tools.set(String(tool.name), tool);
  }
}

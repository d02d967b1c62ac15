import { isObject, type JsonObject } from "./json";

export type RequestId = string | number;

export interface RpcError {
  code: number;
  message: string;
  data?: unknown;
}

export interface Failure {
  error: RpcError;
  result?: undefined;
}

/** How a request ended, apart from any id or transport. */
export type Outcome = { result: JsonObject; error?: undefined } | Failure;

export interface RpcRequest {
  jsonrpc: "2.0";
  id: RequestId;
  method: string;
  params?: JsonObject;
}

export interface RpcNotification {
  jsonrpc: "2.0";
  method: string;
  params?: JsonObject;
}

export type RpcResponse = { jsonrpc: "2.0"; id?: RequestId | null } & Outcome;
export type Message = RpcRequest | RpcNotification | RpcResponse;

export function isRequestId(value: unknown): value is RequestId {
  return typeof value === "string" || typeof value === "number";
}

export function isResponse(message: Message): message is RpcResponse {
  return !("method" in message);
}

export function isRequest(message: Message): message is RpcRequest {
  return "method" in message && "id" in message;
}

export function outcomeOf(response: RpcResponse): Outcome {
  return response.error ? { error: response.error } : { result: response.result };
}

export function responseTo(id: RequestId | null, outcome: Outcome): RpcResponse {
  return outcome.error ? { jsonrpc: "2.0", id, error: outcome.error } : { jsonrpc: "2.0", id, result: outcome.result };
}

export function notification(method: string, params?: JsonObject): RpcNotification {
  return params ? { jsonrpc: "2.0", method, params } : { jsonrpc: "2.0", method };
}

/** The id to answer under, even when the rest of the message is unusable. */
export function idOf(value: unknown): RequestId | null {
  return isObject(value) && isRequestId(value.id) ? value.id : null;
}

/** Gives the message, or a sentence on why the value is none. Checks the envelope only: content passes as it is. */
export function readMessage(value: unknown): Message | string {
  if (!isObject(value)) return "a JSON-RPC message must be an object";
  if (value.jsonrpc !== "2.0") return '"jsonrpc" must be "2.0"';
  if ("method" in value) {
    if (typeof value.method !== "string") return '"method" must be a string';
    if ("id" in value && !isRequestId(value.id)) return '"id" must be a string or a number';
    if (value.params != null && !isObject(value.params)) return '"params" must be an object';
  } else if (value.error != null) {
    const { error } = value;
    if (!isObject(error) || !Number.isInteger(error.code) || typeof error.message !== "string") {
      return '"error" must have an integer "code" and a "message"';
    }
  } else if (!isObject(value.result)) {
    return "result" in value ? '"result" must be an object' : 'a message needs a "method", a "result" or an "error"';
  }
  return value as unknown as Message;
}

// What the package exports to plugins. It must import nothing else of ours, because its declarations ship alone.
export { z } from "zod";

/** Zod, or any other library that implements Standard Schema and Standard JSON Schema. */
export interface StandardSchema<Output = unknown> {
  readonly "~standard": { readonly types?: { readonly output: Output } | undefined };
}

export type JsonSchema = Record<string, unknown>;
export type InputSchema = StandardSchema | JsonSchema;
// The brackets keep a union whole, whose arguments would otherwise be `unknown`.
export type ArgumentsOf<Schema> = [Schema] extends [StandardSchema<infer Output>] ? Output : Record<string, unknown>;

export interface Caller {
  kind: "key" | "user" | "client" | "outsider" | "anonymous";
  /** Unique across kinds, such as `key:3f9a…`. */
  id: string;
  name: string;
  /** Those of the user, or of the key's owner. */
  userId?: string;
  email?: string;
  /** Left out for a person in the console, who holds all. */
  scopes?: string[];
}

/** A plugin's hold on its server. Clients are told of each change. */
export interface PluginServer {
  /** Replaces a tool of the same name. */
  addTool: <Schema extends InputSchema>(tool: Tool<Schema>) => void;
  removeTool: (name: string) => void;
  /** Writes to the server's log in the console. */
  log: (text: string) => void;
}

export interface ToolContext extends PluginServer {
  caller: Caller;
  /** Aborts when the client cancels, the time is up, or the gateway stops. */
  signal: AbortSignal;
  /** Also restarts the server's time limit. */
  progress: (progress: number, total?: number, message?: string) => void;
}

export interface ToolDescription<Schema extends InputSchema = InputSchema> {
  title?: string;
  description?: string;
  inputSchema?: Schema;
  outputSchema?: InputSchema;
  annotations?: {
    readOnlyHint?: boolean;
    destructiveHint?: boolean;
    idempotentHint?: boolean;
    openWorldHint?: boolean;
  };
  _meta?: Record<string, unknown>;
}

export interface Tool<Schema extends InputSchema = InputSchema> extends ToolDescription<Schema> {
  name: string;
  /** Returns a string, any JSON value, or a full MCP result. What it throws becomes a tool error. */
  handler(args: ArgumentsOf<Schema>, context: ToolContext): unknown;
}

/** A tool call, prompt request or resource read, on any route. It is a copy, so changing it changes nothing. */
export interface CallEvent {
  method: "tools/call" | "prompts/get" | "resources/read";
  /** Null for a call made straight to a server from the console. */
  route: string | null;
  server: string;
  /** The server's own name for the tool or prompt, or the resource's URI. */
  tool: string;
  /** The name that the client used. */
  name: string;
  arguments: Record<string, unknown>;
  caller: Caller;
}

export interface FinishedCallEvent extends CallEvent {
  status: "ok" | "error" | "cancelled" | "input-required";
  durationMs: number;
  result?: Record<string, unknown>;
  error?: { code: number; message: string };
}

export interface Listeners {
  start?(server: PluginServer): unknown;
  /** Refuses the call by throwing. The client is shown the message. */
  beforeCall?(call: CallEvent, server: PluginServer): unknown;
  afterCall?(call: FinishedCallEvent, server: PluginServer): unknown;
  stop?(): unknown;
}

export interface Plugin {
  name: string;
  description?: string;
  version?: string;
  tools?: Tool[];
  on?: Listeners;
}

export function definePlugin(plugin: Plugin): Plugin {
  return plugin;
}

/** Gives the handler's arguments the type of the schema. */
export function defineTool<Schema extends InputSchema>(tool: Tool<Schema>): Tool {
  return tool;
}

export interface ExposedMethod extends ToolDescription {
  /** By default the method's. */
  name?: string;
  /** The arguments to pass one by one, in this order. Without it, the method gets them as one object. */
  parameters?: string[];
}

type MethodName<Service> = {
  [Name in keyof Service]: Service[Name] extends (...args: never[]) => unknown ? Name : never;
}[keyof Service];

/** Makes tools of the chosen methods of an object, which stays as it is. */
export function exposeMethods<Service extends object>(
  service: Service,
  methods: Partial<Record<MethodName<Service>, ExposedMethod>>,
): Tool[] {
  return Object.entries(methods as Record<string, ExposedMethod>).map(([method, { parameters, ...described }]) => {
    const holder = service as Record<string, (...args: unknown[]) => unknown>;
    if (typeof holder[method] !== "function") throw new Error(`The service has no method "${method}".`);
    const handler = (args: Record<string, unknown>): unknown =>
      holder[method]!(...(parameters?.map((name) => args[name]) ?? [args]));
    return { name: method, ...described, handler };
  });
}

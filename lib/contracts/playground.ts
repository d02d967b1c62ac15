import { z } from "zod";

const jsonObject = z.record(z.string(), z.unknown());
const rpcError = z.object({ code: z.number().int(), message: z.string(), data: z.unknown().optional() });

export const playgroundRequest = z
  .strictObject({
    server: z.string().optional().describe("Calls this server directly, by its own names."),
    route: z.string().optional().describe("Calls through this route, under its rules."),
    method: z.enum(["tools/call", "resources/read", "prompts/get", "completion/complete"]),
    app: z
      .string()
      .optional()
      .describe("For a request from an MCP App: the tool that opened it. The request stays with that tool's server."),
    openedIn: z.enum(["console", "assistant"]).optional().describe("With `app`: where that tool was called."),
    params: jsonObject,
  })
  .refine(({ server, route }) => !server !== !route, { error: "Name either a server or a route.", path: ["server"] });
export type PlaygroundRequest = z.output<typeof playgroundRequest>;

export const playgroundOutcome = z.object({
  result: jsonObject.optional(),
  error: rpcError.optional(),
  durationMs: z.number(),
});
export type PlaygroundOutcome = z.output<typeof playgroundOutcome>;

export const playgroundAnswer = z.union([z.strictObject({ result: jsonObject }), z.strictObject({ error: rpcError })]);
export type PlaygroundAnswer = z.output<typeof playgroundAnswer>;

/** What a streamed playground call sends. It ends with an `outcome`. */
export type PlaygroundEvent =
  | { type: "notification"; method: string; params?: Record<string, unknown> }
  | { type: "question"; id: string; method: string; params: Record<string, unknown> }
  | { type: "withdrawn"; id: string }
  | ({ type: "outcome" } & PlaygroundOutcome);

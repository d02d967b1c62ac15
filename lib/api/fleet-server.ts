// The built-in server, which lets an agent ask about the fleet. Each tool reads the admin API as its caller.
import { z } from "zod";
import { actorOfCaller } from "@/lib/access/actor";
import { callQuery } from "@/lib/contracts/activity";
import type { CheckView } from "@/lib/contracts/check";
import type { Page } from "@/lib/contracts/fields";
import { isProblem, parseInput, Problem } from "@/lib/contracts/problem";
import { serverStatus, type ServerBrief, type ServerView } from "@/lib/contracts/server";
import { usageGrouping } from "@/lib/contracts/usage";
import { EMPTY_LISTS } from "@/lib/protocol/catalog";
import type { Caller } from "@/lib/protocol/exchange";
import { GATEWAY_INFO } from "@/lib/protocol/identity";
import type { JsonObject } from "@/lib/protocol/json";
import { jsonResult, toolError } from "@/lib/protocol/tool-results";
import type { ToolSource } from "@/lib/upstream/links/local-link";
import type { Fleet } from "./fleet";
import { readAs } from "./router";

type Read = <Result>(path: string, query?: JsonObject) => Promise<Result>;

interface Tool {
  description: string;
  input: z.ZodObject;
  run: (args: JsonObject, read: Read) => Promise<unknown>;
}

const [LOG_LINES, STATUS_CHANGES] = [30, 10];
const limit = z.number().int().min(1).max(200).optional().describe("20 by default.");
const denied = z.boolean().optional().describe("Only the calls that a person or a rule refused, or only the others.");

/** A part that the caller's role may not see is left out. */
function unlessForbidden(error: unknown): undefined {
  if (!isProblem(error) || error.code !== "forbidden") throw error;
}

async function diagnose({ server: name }: JsonObject, read: Read): Promise<unknown> {
  const brief = (await read<Page<ServerBrief>>("/server-states")).items.find((one) => one.name === name);
  if (!brief) throw new Problem("not_found", "You have no such server. list_servers names yours.");
  const itemsOf = async <Item>(path: string, query?: JsonObject): Promise<Item[] | undefined> =>
    (await read<Page<Item>>(path, query).catch(unlessForbidden))?.items;
  const server = await read<ServerView>(`/servers/${brief.name}`).catch(unlessForbidden);
  const checks = await itemsOf<CheckView>("/checks", { server: name, state: "failed" });
  return {
    ...brief,
    failedStep: server?.diagnosis?.step,
    remedy: server?.diagnosis?.remedy?.label,
    failingChecks: checks?.map((check) => ({ name: check.name, tool: check.tool, faults: check.lastRun?.faults })),
    failedCalls: await itemsOf("/calls", { server: name, status: "error", limit: 5 }),
    statusChanges: (await itemsOf(`/servers/${brief.name}/status-changes`))?.slice(0, STATUS_CHANGES),
    log: (await itemsOf<JsonObject>(`/servers/${brief.name}/log`))
      ?.slice(-LOG_LINES)
      .map(({ time, text }) => ({ time, text })),
  };
}

const TOOLS: Record<string, Tool> = {
  list_servers: {
    description: "Lists the MCP servers of this gateway with their status, and for those that fail, the cause.",
    input: z.strictObject({ status: serverStatus.optional() }),
    run: async ({ status }, read) => ({
      items: (await read<Page<ServerBrief>>("/server-states")).items.filter((one) => !status || one.status === status),
    }),
  },
  diagnose_server: {
    description:
      "Tells why a server fails: its error, the step that failed, failing checks and calls, and its latest log.",
    input: z.strictObject({ server: z.string() }),
    run: diagnose,
  },
  list_calls: {
    description: "Lists recent tool calls through this gateway, newest first, with their errors and durations.",
    input: callQuery.extend({ limit, denied }).strict(),
    run: (args, read) => read("/calls", { limit: 20, ...args }),
  },
  get_call: {
    description: "Gives one logged call, with its arguments and result.",
    input: z.strictObject({ id: z.string().regex(/^\w+$/) }),
    run: ({ id }, read) => read(`/calls/${id as string}`),
  },
  get_usage: {
    description:
      "Adds up calls, errors, latency and the size of results, by person, client, route, server, tool or time.",
    input: usageGrouping.extend({ limit }).strict(),
    run: (args, read) => read("/usage", { limit: 20, ...args }),
  },
};

async function answer(fleet: Fleet, { input, run }: Tool, args: JsonObject, caller: Caller): Promise<JsonObject> {
  const actor = actorOfCaller(fleet.inventory.snapshot, caller);
  if (!actor)
    return toolError(
      "These credentials belong to nobody, so they have no role. Sign in, or use a key that has an owner.",
    );
  try {
    parseInput(input, args);
    return jsonResult(await run(args, (path, query) => readAs(fleet, actor, path, query)));
  } catch (error) {
    if (isProblem(error)) return toolError(error.message);
    throw error;
  }
}

export function fleetServer(fleet: Fleet): ToolSource {
  const tools = Object.entries(TOOLS).map(([name, { description, input }]) => ({
    name,
    description,
    inputSchema: z.toJSONSchema(input, { io: "input" }),
    annotations: { readOnlyHint: true, openWorldHint: false },
  }));
  const listing = { lists: { ...EMPTY_LISTS, tools }, reaches: [] };
  return {
    serverInfo: { ...GATEWAY_INFO },
    listing: () => listing,
    call: (name, args, { caller }) =>
      Object.hasOwn(TOOLS, name) ? answer(fleet, TOOLS[name]!, args, caller) : undefined,
  };
}

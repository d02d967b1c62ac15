import type { PlaygroundRequest } from "@/lib/contracts/playground";
import type { RouteCatalog } from "@/lib/mediator/catalog/route-catalog";
import { isVisibleTo } from "@/lib/protocol/apps";
import { ErrorCode, failure } from "@/lib/protocol/errors";
import { stringOf } from "@/lib/protocol/json";
import type { Failure } from "@/lib/protocol/messages";

const refuse = (message: string): Failure => failure(ErrorCode.forbidden, message);

/** An app knows its server's own names, and reaches no other server. Gives the request under the route's names. */
export function confineToApp(
  routeCatalog: RouteCatalog,
  opener: string,
  request: PlaygroundRequest,
): PlaygroundRequest | Failure {
  const { method, params } = request;
  const server = routeCatalog.findTool(opener)?.server;
  if (!server) return refuse(`The tool ${opener}, which opened this app, is no longer on offer.`);
  if (method === "tools/call") {
    const tools = routeCatalog.tools.sections.find(({ input }) => input.server.id === server.id)?.entries;
    const tool = tools?.find(({ ownName }) => ownName === params.name);
    return tool && isVisibleTo("app", tool.definition)
      ? { ...request, params: { ...params, name: tool.name } }
      : refuse(`${server.name} has no tool ${stringOf(params.name) ?? ""} for its apps.`);
  }
  if (method !== "resources/read") return refuse("An app may only call tools and read resources.");
  const { resources, passThrough } = routeCatalog;
  const given = stringOf(params.uri) ?? "";
  const uri = [given, resources.expose(server, given)].find(
    (one) => passThrough ?? resources.resolve(one)?.server.id === server.id,
  );
  return uri === undefined
    ? refuse(`${server.name} lists no resource ${given}.`)
    : { ...request, params: { ...params, uri } };
}

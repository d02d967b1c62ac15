import { pageOf } from "@/lib/contracts/fields";
import { openApiPreview } from "@/lib/contracts/openapi";
import { fieldProblem, messageOf, Problem } from "@/lib/contracts/problem";
import * as contract from "@/lib/contracts/server";
import { Cancellation } from "@/lib/protocol/cancellation";
import type { OpenApiTarget } from "@/lib/inventory/records";
import { settleServer } from "@/lib/inventory/server-settings";
import { createServer, deleteServer, updateServer } from "@/lib/inventory/servers";
import { explainToAdmin } from "@/lib/upstream/fault";
import { operation } from "../operation";
import { paginate, streamPage } from "../paging";
import { statesOfAll } from "../server-states";
import { extrasOf, viewServer, viewServerNamed, withoutPastedText } from "../server-view";

export const serverOperations = [
  operation({
    method: "GET",
    path: "/servers",
    summary: "List servers by name",
    permission: "viewer",
    query: contract.serverQuery,
    response: pageOf(contract.serverView),
    async run({ fleet, query }) {
      const states = await statesOfAll(fleet);
      const servers = [...fleet.inventory.snapshot.servers.values()];
      const wanted = servers.filter(({ tags }) => query.tag === undefined || tags.includes(query.tag));
      const page = paginate(wanted, query, ({ name }) => name);
      const extras = await extrasOf(fleet, page.items);
      return streamPage(page, (server) =>
        withoutPastedText(viewServer(fleet, server, states.get(server.id) ?? [], extras)),
      );
    },
  }),
  operation({
    method: "POST",
    path: "/servers",
    summary: "Add a server; it connects in the background",
    permission: "admin",
    body: contract.serverInput,
    response: contract.serverView,
    status: 201,
    async run({ fleet, body }) {
      await fleet.inventory.write((writer) => createServer(writer, body));
      return viewServerNamed(fleet, body.name);
    },
  }),
  operation({
    method: "GET",
    path: "/servers/{name}",
    summary: "Get a server",
    permission: "viewer",
    response: contract.serverView,
    run: ({ fleet, params }) => viewServerNamed(fleet, params.name),
  }),
  operation({
    method: "PATCH",
    path: "/servers/{name}",
    summary: "Edit a server; secrets that are left out are kept",
    permission: "admin",
    body: contract.serverPatch,
    response: contract.serverView,
    async run({ fleet, params, body }) {
      await fleet.inventory.write((writer) => updateServer(writer, params.name, body));
      return viewServerNamed(fleet, body.name ?? params.name);
    },
  }),
  operation({
    method: "DELETE",
    path: "/servers/{name}",
    summary: "Delete a server, and take it off its routes",
    permission: "admin",
    run({ fleet, params }) {
      if (fleet.plugins.running.has(params.name))
        throw new Problem(
          "conflict",
          "This plugin is loaded. Disable it, or start without its --plugin and then delete it.",
        );
      return fleet.inventory.write((writer) => deleteServer(writer, params.name));
    },
  }),
  operation({
    method: "POST",
    path: "/servers/{name}/restart",
    summary: "Close a server's connections and read its catalog anew",
    permission: "admin",
    response: contract.serverView,
    async run({ fleet, params }) {
      await fleet.allNodes.restartServer(fleet.inventory.snapshot.serverNamed(params.name).id);
      return viewServerNamed(fleet, params.name);
    },
  }),
  operation({
    method: "POST",
    path: "/server-checks",
    summary: "Try a server's settings without saving them; with a saved server's name, they apply as an edit",
    permission: "admin",
    body: contract.serverPatch,
    response: contract.serverCheck,
    run({ fleet, body, request }) {
      const saved = body.name ? fleet.inventory.snapshot.serversByName.get(body.name) : undefined;
      const cancellation = new Cancellation();
      request.signal.addEventListener("abort", () => cancellation.cancel("The check was given up."));
      // With the saved server's id, the check can use its connected account.
      const tried = { id: saved?.id, ...settleServer(body.name ?? "check", body, saved) };
      return fleet.supervisor.check(tried, cancellation);
    },
  }),
  operation({
    method: "POST",
    path: "/openapi-previews",
    summary: "List the operations of an API description; with a saved server's name, the settings apply as an edit",
    permission: "admin",
    body: contract.serverPatch,
    response: openApiPreview,
    run({ fleet, body }) {
      const saved = body.name ? fleet.inventory.snapshot.serversByName.get(body.name) : undefined;
      const settings = settleServer(body.name ?? "preview", { ...body, type: "openapi" }, saved);
      return fleet.apis.preview(settings.target as OpenApiTarget).catch((error: unknown) => {
        throw fieldProblem("spec", explainToAdmin(settings, { message: messageOf(error) }));
      });
    },
  }),
];

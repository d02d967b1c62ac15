import { z } from "zod";
import { describeImport } from "@/lib/activity/audit-changes";
import { configFileSchema } from "@/lib/contracts/config-file";
import { pageOf } from "@/lib/contracts/fields";
import { clientConfigView, exportView, importQuery, importResult } from "@/lib/contracts/import";
import { jsonResponse } from "../json-response";
import { refuseRemoteRequest } from "../local-request";
import { operation } from "../operation";
import { readBytes } from "../read-body";

let schema: Record<string, unknown> | undefined;

export const configOperations = [
  operation({
    method: "POST",
    path: "/import",
    summary: "Import servers from a client's config file, or servers and routes from an export",
    permission: "admin",
    audit: "config.import",
    rawBody:
      "The file's bytes; or multipart/form-data with `file`, and `options` as JSON: `{values, choices, skipInvalid}`.",
    query: importQuery,
    response: importResult,
    async run(input) {
      const { fleet, query, request, audit, baseUrl } = input;
      const [{ configs, events }, { dryRun, onClash }] = [fleet, query];
      if (dryRun) audit.skip();
      if (query.from) refuseRemoteRequest(input);
      const upload = {
        body: await readBytes(request),
        contentType: request.headers.get("content-type") ?? "",
        text: query.from && (await configs.gather(baseUrl)).config,
        merges: query.apply,
      };
      if (dryRun) return jsonResponse(await configs.preview(upload, onClash));
      const result = await configs.import(upload, onClash);
      if (result.checks) events.emit("checks");
      audit.note({ details: describeImport(result) });
      return result;
    },
  }),
  operation({
    method: "GET",
    path: "/client-configs",
    summary: "Look for the configs of MCP clients; only for a request from the gateway's own machine",
    permission: "admin",
    response: pageOf(clientConfigView),
    async run(input) {
      refuseRemoteRequest(input);
      return { items: (await input.fleet.configs.gather(input.baseUrl)).files, nextCursor: null };
    },
  }),
  operation({
    method: "GET",
    path: "/config.schema.json",
    summary: "Get the JSON Schema of a --config file",
    permission: "anyone",
    response: z.record(z.string(), z.unknown()),
    run: () => (schema ??= configFileSchema()),
  }),
  operation({
    method: "GET",
    path: "/export",
    summary: "Export servers and routes in the --config format, with placeholders for secrets",
    permission: "admin",
    audit: "config.export",
    response: exportView,
    run: async ({ fleet }) => jsonResponse(await fleet.configs.export()),
  }),
];

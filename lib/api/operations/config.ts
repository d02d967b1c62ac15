import { describeImport } from "@/lib/activity/audit-changes";
import { exportView, importQuery, importResult } from "@/lib/contracts/import";
import { jsonResponse } from "../json-response";
import { operation } from "../operation";
import { readBytes } from "../read-body";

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
    async run({ fleet: { configs, events }, query: { dryRun, onClash }, request, audit }) {
      if (dryRun) audit.skip();
      const upload = { body: await readBytes(request), contentType: request.headers.get("content-type") ?? "" };
      if (dryRun) return jsonResponse(await configs.preview(upload, onClash));
      const result = await configs.import(upload, onClash);
      if (result.checks) events.emit("checks");
      audit.note({ details: describeImport(result) });
      return result;
    },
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

// API descriptions, and OpenAPI servers made from them.
import Ajv from "ajv/dist/2020.js";
import { describeApi, serveApi } from "../fixtures/http-api.mjs";
import { clientOf, closedAfterTest } from "./vitest.mjs";

export const apiWith = (pages) => closedAfterTest(serveApi(pages));
export const asText = (document) => (typeof document === "string" ? document : JSON.stringify(document));
export const compile = (schema) => new Ajv({ strict: false, validateFormats: false }).compile(schema);

export const string = { type: "string" };
export const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
export const bodyOf = (schema, type = "application/json", more = {}) => ({
  required: true,
  content: { [type]: { schema, ...more } },
});
/** A description whose one tool is `run`. */
export const one = (operation, { path = "/run", method = "post", ...rest } = {}) =>
  describeApi({ [path]: { [method]: { operationId: "run", ...operation } } }, rest);

export const PETS = describeApi({
  "/pets": {
    get: { operationId: "listPets", summary: "List pets", description: "Newest first.", tags: ["pets"] },
    post: { operationId: "pets/add", requestBody: bodyOf({ type: "object", properties: { name: string } }) },
  },
  "/pets/{id}": {
    parameters: [{ name: "id", in: "path", description: "The pet's number.", schema: { type: "integer" } }],
    put: { operationId: "replacePet", deprecated: true, summary: "Replace a pet" },
    patch: { operationId: "editPet" },
    delete: {},
  },
});

export function openApiOn(fleet) {
  async function open(settings, options) {
    const server = await fleet.addServer(settings);
    const route = await fleet.addRoute([server], { prefix: false });
    const peer = await clientOf(route, options);
    const tools = Object.fromEntries((await peer.client.listTools()).tools.map((tool) => [tool.name, tool]));
    return { server, route, peer, tools };
  }

  async function stage(document, settings = {}, pages = {}) {
    const api = await apiWith(pages);
    return { api, ...(await open({ spec: asText(document), url: api.url, ...settings })) };
  }

  const failureOf = async (settings) => (await fleet.addServer(settings, "failed")).error;

  return { open, stage, failureOf };
}

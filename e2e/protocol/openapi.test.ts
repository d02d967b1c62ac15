// OpenAPI servers, between real clients and a loopback API that reports what it was sent.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import Ajv from "ajv/dist/2020.js";
import { jwtVerify } from "jose";
import { describe, expect, test } from "vitest";
import { stringify as toYaml } from "yaml";
import { describeApi, serveApi } from "../fixtures/http-api.mjs";
import { CLIENT, serveProvider } from "../fixtures/outside-provider.mjs";
import { textOf } from "../support/clients.mjs";
import { ADMIN_TOKEN, temporaryDirectory, until } from "../support/fleet.mjs";
import { OAUTH_ENV, withToken } from "../support/oauth.mjs";
import { Visitor } from "../support/visitor.mjs";
import { clientOf, closedAfterTest, ownFleet, sharedFleet } from "../support/vitest.mjs";

const fleet = sharedFleet({ env: OAUTH_ENV });
const apiWith = (pages?) => closedAfterTest(serveApi(pages));
const asText = (document) => (typeof document === "string" ? document : JSON.stringify(document));
const compile = (schema) => new Ajv({ strict: false, validateFormats: false }).compile(schema);

const string = { type: "string" };
const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
const bodyOf = (schema, type = "application/json", more = {}) => ({
  required: true,
  content: { [type]: { schema, ...more } },
});
/** A description whose one tool is `run`. */
const one = (operation, { path = "/run", method = "post", ...rest } = {}) =>
  describeApi({ [path]: { [method]: { operationId: "run", ...operation } } }, rest);

const PETS = describeApi({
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

async function open(settings, options?) {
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

describe("a description", () => {
  const swagger = (api) => ({
    swagger: "2.0",
    info: PETS.info,
    host: api.host,
    schemes: ["http"],
    basePath: "/v1",
    paths: {
      "/pets/{id}": {
        put: {
          operationId: "run",
          parameters: [
            { name: "id", in: "path", required: true, type: "integer" },
            { name: "pet", in: "body", required: true, schema: { $ref: "#/definitions/Pet" } },
          ],
        },
      },
    },
    definitions: { Pet: { type: "object", properties: { name: { ...string, "x-nullable": true } } } },
  });
  const openApi = (openapi, name) => (api) =>
    one(
      { parameters: [{ name: "id", in: "path", schema: { type: "integer" } }], requestBody: bodyOf(ref("Pet")) },
      {
        path: "/pets/{id}",
        method: "put",
        openapi,
        servers: [{ url: `${api.url}/{version}`, variables: { version: { default: "v1" } } }],
        components: { schemas: { Pet: { type: "object", properties: { name } } } },
      },
    );
  const versions = {
    "Swagger 2": swagger,
    "OpenAPI 3.0": openApi("3.0.3", { ...string, nullable: true }),
    "OpenAPI 3.1": openApi("3.1.0", { type: ["string", "null"] }),
  };
  const cases = Object.keys(versions).flatMap((version) =>
    ["JSON", "YAML"].flatMap((format) => ["pasted", "fetched"].map((way) => [version, format, way])),
  );

  test.each(cases)("in %s, as %s, %s, gives the same working tool", async (version, format, way) => {
    const api = await apiWith();
    const text = (api.pages["/spec"] = (format === "JSON" ? JSON.stringify : toYaml)(versions[version](api)));
    const { server, peer, tools } = await open({ spec: way === "pasted" ? text : `${api.url}/spec` });
    expect(server).toMatchObject({ type: "openapi", serverInfo: { name: "Pet Shop", version: "1.2" } });
    expect(tools.run.inputSchema).toEqual({
      type: "object",
      properties: { id: { type: "integer" }, name: { type: ["string", "null"] } },
      required: ["id"],
    });
    const sent = await peer.json("run", { id: 7, name: null });
    expect(sent).toMatchObject({ method: "PUT", url: "/v1/pets/7", body: '{"name":null}' });
  });

  test("in YAML may be indented, use merge keys, and hold dates as text", async () => {
    const { tools } = await stage(`
      openapi: 3.1.0
      x-day: &day { in: query, schema: { type: string, default: 2024-01-31 } }
      paths:
        /run:
          get:
            operationId: run
            parameters:
              - { <<: *day, name: from }
              - <<: *day
                name: to
                required: true
    `);
    const day = { type: "string", default: "2024-01-31" };
    expect(tools.run.inputSchema).toEqual({ type: "object", properties: { from: day, to: day }, required: ["to"] });
  });

  test("that has moved has its relative references and base URL counted from where it was found", async () => {
    const api = await apiWith({
      "/spec": (response) => response.writeHead(302, { location: "/v2/spec.json" }).end(),
      "/v2/spec.json": one({ requestBody: bodyOf({ $ref: "pet.json" }) }, { servers: [{ url: "api" }] }),
      "/v2/pet.json": { type: "object", properties: { name: string } },
    });
    const { peer } = await open({ spec: `${api.url}/spec` });
    expect(await peer.json("run", { name: "Rex" })).toMatchObject({ url: "/v2/api/run", body: '{"name":"Rex"}' });
  });

  test.each([
    ["legacy", "http"],
    ["legacy", "sse"],
    ["modern", "http"],
  ])("serves a %s client over %s, and the call is logged", async (era, transport) => {
    const api = await apiWith({ "/pets": { pets: ["Rex"] } });
    const { peer, server } = await open({ spec: asText(PETS), url: api.url }, { era, transport });
    expect((await peer.call("listPets")).structuredContent).toEqual({ pets: ["Rex"] });
    await expect.poll(async () => (await fleet.get(`/calls?server=${server.name}`)).items).toHaveLength(1);
  });
});

describe("operations", () => {
  test("become tools with names, descriptions and the annotations of their methods", async () => {
    const { tools } = await stage(PETS);
    expect(Object.keys(tools)).toEqual(["listPets", "pets_add", "replacePet", "editPet", "delete_pets_by_id"]);
    expect(tools.listPets).toMatchObject({
      title: "List pets",
      description: "List pets\n\nNewest first.\n\nGET /pets",
    });
    expect(tools.replacePet.description).toBe("Deprecated. Replace a pet\n\nPUT /pets/{id}");
    expect(tools.editPet.inputSchema.properties.id).toEqual({ type: "integer", description: "The pet's number." });
    const hints = Object.values(tools).map(({ annotations: a }) => [
      a.readOnlyHint,
      a.destructiveHint,
      a.idempotentHint,
    ]);
    expect(hints).toEqual([
      [true, undefined, true],
      [false, undefined, false],
      [false, true, true],
      [false, true, false],
      [false, true, true],
    ]);
  });

  test("with the same or an overlong id get names of their own", async () => {
    const ids = ["same", "same", "x".repeat(90), "x".repeat(91)];
    const paths = Object.fromEntries(ids.map((operationId, at) => [`/${at}`, { get: { operationId } }]));
    const { peer, tools } = await stage(describeApi(paths));
    for (const [at, name] of Object.keys(tools).entries()) {
      expect(name).toMatch(/^[\w-]{1,64}$/);
      expect((await peer.json(name)).url).toBe(`/${at}`);
    }
    expect(Object.keys(tools)).toHaveLength(4);
  });

  test("are chosen by name, id or method and path; the others cannot be called; clients hear of a change", async () => {
    const { peer, server, api } = await stage(PETS, { operations: ["listPets", "pets/add", "PATCH /pets/{id}"] });
    expect(await peer.toolNames()).toEqual(["listPets", "pets_add", "editPet"]);
    await expect(peer.call("delete_pets_by_id", { id: 1 })).rejects.toThrow("Unknown tool");
    expect(api.requests).toEqual([]);

    await fleet.api("PATCH", `/servers/${server.name}`, { operations: null });
    await expect.poll(peer.toolNames).toHaveLength(5);
    await expect.poll(() => peer.received("tools/list_changed").length).toBeGreaterThan(0);
    const mistyped = { spec: asText(PETS), url: api.url, operations: ["listPets", "lisPets"] };
    expect(await failureOf(mistyped)).toContain("lacks these chosen operations: lisPets");
  });

  test("are previewed without saving, and a broken one matters only if it is chosen", async () => {
    const spec = asText(describeApi({ ...PETS.paths, "/bad": { post: { requestBody: bodyOf(ref("Gone")) } } }));
    const preview = await fleet.api("POST", "/openapi-previews", { spec, operations: ["GET /pets"] });
    expect(preview).toMatchObject({ title: "Pet Shop", baseUrl: null });
    expect(preview.operations[0]).toEqual({
      ...{ name: "listPets", method: "GET", path: "/pets", summary: "List pets", tags: ["pets"] },
      ...{ isChosen: true, problem: null },
    });
    expect(preview.operations[5]).toMatchObject({ isChosen: false, problem: expect.stringContaining("Gone") });
    expect(Object.keys((await stage(spec, { operations: ["listPets"] })).tools)).toEqual(["listPets"]);
  });
});

describe("schemas", () => {
  const schemaOf = async (schema, schemas = {}) =>
    (await stage(one({ requestBody: bodyOf(schema) }, { components: { schemas } }))).tools.run.inputSchema;

  test("are JSON Schema, with inheritance folded in and read-only fields left out", async () => {
    const Base = { type: "object", required: ["id", "age"], properties: { id: { ...string, readOnly: true } } };
    const age = { type: "number", minimum: 0, exclusiveMinimum: true, example: 3, xml: { name: "a" } };
    expect(await schemaOf({ allOf: [ref("Base"), { properties: { age } }] }, { Base })).toEqual({
      type: "object",
      properties: { age: { type: "number", exclusiveMinimum: 0, examples: [3] } },
      required: ["age"],
    });
  });

  test("lose only the keywords that would make a client refuse them", async () => {
    const properties = {
      pattern: { ...string, pattern: "(?i)^\\p{Alpha}+\\z", minLength: 1 },
      type: { type: "Integer", maximum: "10", description: null },
      unknown: { type: "datetime", enum: [], required: true },
      list: { type: "array", uniqueItems: "yes", maxItems: -1 },
      union: { oneOf: [], multipleOf: 0 },
    };
    const schema = await schemaOf({ type: "object", properties, required: ["list", "list"] });
    expect(schema.properties).toEqual({
      pattern: { ...string, minLength: 1 },
      type: { type: "integer" },
      unknown: {},
      list: { type: "array", items: {} },
      union: {},
    });
    expect([compile(schema)({ list: [] }), compile(schema)({})]).toEqual([true, false]);
  });

  test("with circular references validate to any depth", async () => {
    const schemas = {
      Person: { type: "object", properties: { name: string, team: ref("Team") } },
      Team: { type: "object", properties: { members: { type: "array", items: ref("Person") } } },
    };
    const isValid = compile(await schemaOf(ref("Person"), schemas));
    const nested = (name, depth) => (depth ? { team: { members: [nested(name, depth - 1)] } } : { name });
    expect([isValid(nested("Ada", 30)), isValid(nested(5, 30))]).toEqual([true, false]);
  });

  test("that refer to each other densely, or contain themselves in YAML, stay bounded", async () => {
    const names = Array.from({ length: 40 }, (_none, at) => `S${at}`);
    const all = { type: "object", properties: Object.fromEntries(names.map((name) => [name, ref(name)])) };
    const dense = await schemaOf(ref("S0"), Object.fromEntries(names.map((name) => [name, all])));
    expect(Object.keys(dense.properties)).toEqual(names);
    expect(JSON.stringify(dense).length).toBeLessThan(200_000);
    expect(compile(dense)({ S39: 5 })).toBe(false);

    const looped = { type: "object", properties: {} };
    looped.properties = { next: looped };
    const { tools } = await stage(toYaml(one({ requestBody: bodyOf(looped) })));
    expect(compile(tools.run.inputSchema)({ next: { next: 5 } })).toBe(false);
  });
});

describe("references", () => {
  test("to other documents are followed, in JSON or YAML and in a circle", async () => {
    const api = await apiWith({
      "/docs/api.json": describeApi({ "/run": { $ref: "paths/run.yaml" } }),
      "/docs/paths/run.yaml": toYaml({ post: { operationId: "run", requestBody: bodyOf({ $ref: "../tree#/Tree" }) } }),
      "/docs/tree": {
        Tree: { type: "object", properties: { size: { type: "integer" }, twig: { $ref: "twig.json" } } },
      },
      "/docs/twig.json": { type: "object", properties: { tree: { $ref: "tree#/Tree" } } },
    });
    const isValid = compile((await open({ spec: `${api.url}/docs/api.json` })).tools.run.inputSchema);
    const sized = (size) => ({ twig: { tree: { twig: { tree: { size } } } } });
    expect([isValid(sized(1)), isValid(sized("big"))]).toEqual([true, false]);
  });

  test("to another private host need it allowed, and it is sent no credentials", async () => {
    const other = await apiWith({ "/pet.json": { type: "object", properties: { name: string } } });
    const spec = asText(one({ requestBody: bodyOf({ $ref: `${other.url}/pet.json` }) }));
    const settings = { spec, url: (await apiWith()).url, headers: { "X-Key": "the-secret" } };
    expect(await failureOf(settings)).toContain(`add ${other.host} to the allowed hosts`);
    expect(other.requests).toEqual([]);
    await fleet.api("PATCH", "/settings", { oauth: { allowedHosts: [other.host] } });
    expect((await open(settings)).tools.run.inputSchema.properties).toEqual({ name: string });
    expect(JSON.stringify(other.requests)).not.toContain("the-secret");
  });

  test("inside examples are data, and are not fetched", async () => {
    const api = await apiWith({ "/name.json": string });
    const link = { $ref: `${api.url}/users/1` };
    const schema = { type: "object", properties: { example: { $ref: `${api.url}/name.json` } }, example: link };
    const requestBody = bodyOf(schema, "application/json", { examples: { first: { value: { members: [link] } } } });
    const spec = asText(one({ requestBody, "x-ms-examples": { first: { $ref: "./examples/first.json" } } }));
    expect((await open({ spec, url: api.url })).tools.run.inputSchema.properties).toEqual({ example: string });
    expect(api.requests.map(({ url }) => url)).toEqual(["/name.json"]);
  });

  test("never lead to a local file", async () => {
    const file = join(temporaryDirectory(), "private.json");
    writeFileSync(file, JSON.stringify(one({}, { type: "string", description: "from the disk" })));
    const api = await apiWith({ "/name.json": string, [file]: (response) => response.writeHead(404).end() });
    const referring = (...targets) => one({ requestBody: bodyOf({ anyOf: targets.map(($ref) => ({ $ref })) }) });
    const fileUrl = pathToFileURL(file).href;
    for (const targets of [[fileUrl], [file], [`../../../../..${file}`], [`${api.url}/name.json`, fileUrl]])
      expect(await failureOf({ spec: asText(referring(...targets)), url: api.url })).toContain("never to a local file");

    api.pages["/spec"] = referring(fileUrl);
    expect(await failureOf({ spec: `${api.url}/spec` })).toContain("never to a local file");
    api.pages["/spec"] = referring(file);
    expect(await failureOf({ spec: `${api.url}/spec` })).toContain(`${api.url}${file} answered with HTTP 404`);
    for (const spec of [file, fileUrl]) expect(await failureOf({ spec, url: api.url })).toContain("give a URL");
  });
});

describe("arguments", () => {
  const [list, object] = [["a b", "c,d"], { x: 1, y: "&=" }];

  test.each([
    ["path", {}, "a/b?c#d %2e é", "/run/a%2Fb%3Fc%23d%20%252e%20%C3%A9"],
    ["path", {}, "{v}$&", "/run/%7Bv%7D%24%26"],
    ["path", {}, list, "/run/a%20b,c%2Cd"],
    ["path", { style: "label", explode: true }, list, "/run/.a%20b.c%2Cd"],
    ["path", { style: "matrix", explode: true }, object, "/run/;x=1;y=%26%3D"],
    ["query", {}, "a&admin=1#+ é", "/run?v=a%26admin%3D1%23%2B%20%C3%A9"],
    ["query", {}, false, "/run?v=false"],
    ["query", {}, "", "/run?v="],
    ["query", {}, null, "/run"],
    ["query", {}, list, "/run?v=a%20b&v=c%2Cd"],
    ["query", {}, object, "/run?x=1&y=%26%3D"],
    ["query", { explode: false }, list, "/run?v=a%20b,c%2Cd"],
    ["query", { style: "pipeDelimited" }, ["a", "b"], "/run?v=a%7Cb"],
    ["query", { style: "spaceDelimited" }, ["a", "b"], "/run?v=a%20b"],
    ["query", { style: "deepObject" }, object, "/run?v%5Bx%5D=1&v%5By%5D=%26%3D"],
    ["query", { content: { "application/json": {} } }, { x: 1 }, "/run?v=%7B%22x%22%3A1%7D"],
  ])("in the %s, with %j, %j is sent as %s", async (place, style, v, url) => {
    const path = place === "path" ? "/run/{v}" : "/run";
    const { peer } = await stage(one({ parameters: [{ name: "v", in: place, ...style }] }, { path }));
    expect((await peer.json("run", { v })).url).toBe(url);
  });

  test("go into headers and cookies, and clashing or odd names are told apart", async () => {
    const named = [
      ["id", "query"],
      ["id", "header"],
      ["filter[name]", "query"],
      ["X-Tags", "header"],
      ["sid", "cookie"],
    ];
    const parameters = named.map(([name, place]) => ({ name, in: place }));
    const { peer } = await stage(one({ parameters, requestBody: bodyOf({ properties: { id: string } }) }));
    const args = { id: 1, id_header: 2, filter_name: "x", "X-Tags": ["a", "b"], sid: "a; b=c", body: { id: "3" } };
    expect(await peer.json("run", args)).toMatchObject({
      url: "/run?id=1&filter%5Bname%5D=x",
      headers: { id: "2", "x-tags": "a,b", cookie: "sid=a%3B%20b%3Dc", "content-type": "application/json" },
      body: '{"id":"3"}',
    });
  });

  const fields = { type: "object", properties: { note: string, tags: { type: "array", items: string } } };
  const note = { note: 'a&b="é"\n', tags: ["x", "y"] };

  test.each([
    ["application/json", fields, note, JSON.stringify(note)],
    ["application/merge-patch+json", { type: "array" }, { body: [1, null] }, "[1,null]"],
    ["application/x-www-form-urlencoded", fields, note, "note=a%26b%3D%22%C3%A9%22%0A&tags=x&tags=y"],
    ["text/plain", string, { body: "é\n" }, "é\n"],
    ["application/xml", fields, { body: "<a/>" }, "<a/>"],
    ["application/octet-stream", { ...string, format: "binary" }, { body: btoa("raw") }, "raw"],
    ["image/png", undefined, { body: btoa("raw") }, "raw"],
    ["image/png", { contentMediaType: "image/png" }, { body: btoa("raw") }, "raw"],
  ])("make a body of %s", async (type, schema, args, expected) => {
    const { peer } = await stage(one({ requestBody: bodyOf(schema, type) }));
    const { headers, body } = await peer.json("run", args);
    expect([headers["content-type"], Buffer.from(body, "latin1").toString()]).toEqual([type, expected]);
  });

  test("make Swagger's lists, forms and uploads", async () => {
    const array = (name, place, collectionFormat?) => ({ name, in: place, type: "array", collectionFormat });
    const paths = {
      "/form": {
        post: { parameters: [array("a", "query"), array("b", "query", "multi"), array("c", "formData", "pipes")] },
      },
      "/upload": {
        post: {
          parameters: [
            { name: "photo", in: "formData", type: "file" },
            array("c", "formData"),
            array("d", "formData", "multi"),
          ],
        },
      },
    };
    const { peer } = await stage({ swagger: "2.0", paths });
    const sent = await peer.json("post_form", { a: [1, 2], b: [1, 2], c: [1, 2] });
    expect(sent).toMatchObject({ url: "/form?a=1,2&b=1&b=2", body: "c=1%7C2" });

    const bytes = Buffer.from([0, 255, 13, 10]);
    const { body, headers } = await peer.json("post_upload", { photo: bytes.toString("base64"), c: [1, 2], d: [1, 2] });
    const form = await new Response(Buffer.from(body, "latin1"), { headers }).formData();
    expect(Buffer.from(await form.get("photo").arrayBuffer())).toEqual(bytes);
    expect([form.getAll("c"), form.getAll("d")]).toEqual([["1,2"], ["1", "2"]]);
  });

  test("that would change the request's meaning are refused with the cause, and nothing is sent", async () => {
    const parameters = [
      { name: "note", in: "header" },
      { name: "filter", in: "query" },
    ];
    const api = await apiWith();
    const spec = asText(one({ parameters }, { path: "/pets/{id}/toys" }));
    const { peer } = await open({ spec, url: `${api.url}?key=the-secret` });
    for (const [args, cause] of [
      [{}, "required: id"],
      [{ id: null }, "id cannot be null"],
      [{ id: ".." }, "cannot be empty"],
      [{ id: "" }, "cannot be empty"],
      [{ id: 1, nose: 1 }, "not known: nose"],
      [{ id: 1, note: "a\r\nx-admin: 1" }, "one line"],
      [{ id: 1, filter: { key: "mine" } }, "key is set by the gateway"],
    ])
      expect(await peer.call("run", args)).toMatchObject({
        isError: true,
        content: [{ text: expect.stringContaining(cause) }],
      });
    expect(api.requests).toEqual([]);
  });
});

describe("answers", () => {
  const answering = (status, headers, body?) =>
    stage(
      one({}),
      { headers: { "X-Key": "the-secret" } },
      { "/run": (response) => response.writeHead(status, headers).end(body) },
    );

  test.each([
    [404, '{"message":"No such pet"}', 'HTTP 404 Not Found\n{"message":"No such pet"}'],
    [401, "the-secret is wrong", "HTTP 401 Unauthorized\n******** is wrong"],
    [503, "", "HTTP 503 Service Unavailable"],
  ])("of HTTP %i are tool errors with the status and body, and the server stays ready", async (status, body, text) => {
    const { peer, server } = await answering(status, {}, body);
    expect(await peer.call("run")).toMatchObject({ isError: true, content: [{ text }] });
    expect((await fleet.get(`/servers/${server.name}`)).status).toBe("ready");
  });

  test("that are long errors are cut, and no part of a secret is left at the cut", async () => {
    const text = await (await answering(500, {}, "x".repeat(9992) + "the-secret".repeat(9))).peer.text("run");
    expect(text).toMatch(/^HTTP 500 Internal Server Error\nx{9900}/);
    expect(text).not.toContain("the-");
    expect(text.length).toBeLessThan(10_100);
  });

  test.each([
    [204, undefined, undefined, { type: "text", text: "HTTP 204 No Content" }],
    [200, "application/json", "[9007199254740993]", { type: "text", text: "[9007199254740993]" }],
    [200, "text/plain; charset=iso-8859-1", Buffer.from([0xe9]), { type: "text", text: "é" }],
    [200, "image/png", "PNG", { type: "image", mimeType: "image/png", data: btoa("PNG") }],
    [200, "application/zip", Buffer.from([255, 0]), { type: "resource", resource: { blob: "/wA=" } }],
  ])("of HTTP %i as %s keep their content", async (status, type, body, content) => {
    const result = await (await answering(status, type ? { "content-type": type } : {}, body)).peer.call("run");
    expect([result.isError ?? false, result.content]).toMatchObject([false, [content]]);
  });

  test("that redirect to another origin are shown, not followed", async () => {
    const other = await apiWith();
    const { peer } = await answering(307, { location: `${other.url}/there` });
    expect(await peer.text("run")).toBe(`HTTP 307 Temporary Redirect\nLocation: ${other.url}/there`);
    expect(other.requests).toEqual([]);
  });

  test("that never come can be cancelled, and an API that is down is named", async () => {
    let isClosed = false;
    const { peer, api } = await stage(
      one({}),
      {},
      { "/run": (response) => response.on("close", () => (isClosed = true)) },
    );
    const controller = new AbortController();
    const calling = peer.call("run", {}, { signal: controller.signal }).catch(String);
    await until(() => api.requests.length === 1);
    controller.abort();
    await calling;
    await until(() => isClosed);
    await api.close();
    await expect(peer.call("run")).rejects.toThrow(`${api.host} refused the connection`);
  });
});

describe("credentials", () => {
  test("in headers and the base URL are sent, hidden from callers, and used to read the description", async () => {
    const parameters = [
      { name: "x-key", in: "header", required: true },
      { name: "token", in: "query", required: true },
    ];
    const api = await apiWith({ "/spec": one({ parameters }) });
    const headers = { "X-Key": "the-secret", Accept: "application/vnd.shop+json" };
    const url = `http://ada:password@${api.host}/v1?token=the-token`;
    const { peer, tools, server } = await open({ spec: `${api.url}/spec`, url, headers });
    expect(api.requests[0].headers["x-key"]).toBe("the-secret");
    expect(tools.run.inputSchema.properties).toEqual({});
    expect(await peer.text("run")).not.toMatch(/the-secret|the-token|YWRh/);
    expect(api.requests.at(-1)).toMatchObject({
      url: "/v1/run?token=the-token",
      headers: { "x-key": "the-secret", accept: headers.Accept, authorization: `Basic ${btoa("ada:password")}` },
    });
    expect(JSON.stringify(server)).not.toMatch(/the-secret|the-token|password/);
  });

  test("do not go where only a fetched description points", async () => {
    const other = await apiWith();
    const api = await apiWith({ "/spec": one({}, { servers: [{ url: other.url }] }) });
    const spec = `${api.url}/spec`;
    expect(await failureOf({ spec, headers: { "X-Key": "the-secret" } })).toContain("give it as the base URL");
    expect(await failureOf({ spec })).toContain("is a private address");
    expect(other.requests).toEqual([]);
  });

  async function protectedApi(options?) {
    const outside = await closedAfterTest(serveProvider(options));
    const refused = new Set();
    const api = await apiWith({
      async "/run"(response, { headers }) {
        const token = headers.authorization?.replace("Bearer ", "") ?? "";
        const verified = await jwtVerify(token, outside.publicKey).catch(() => undefined);
        if (verified && !refused.has(token)) response.end(verified.payload.sub);
        else response.writeHead(401).end("Who are you?");
      },
    });
    const expire = () => refused.add(api.requests.at(-1).headers.authorization.replace("Bearer ", ""));
    return { outside, api, expire };
  }

  test("come from a client-credentials grant, and are renewed when the API refuses them", async () => {
    const { outside, api, expire } = await protectedApi();
    const tokenUrl = `${outside.issuer}/token`;
    const auth = { grant: "client_credentials", ...CLIENT, tokenUrl, tokenParams: { audience: api.url } };
    const { peer } = await open({ spec: asText(one({}, { servers: [{ url: api.url }] })), auth });
    expect([await peer.text("run"), await peer.text("run")]).toEqual([CLIENT.clientId, CLIENT.clientId]);
    expect(outside.count("client_credentials")).toBe(1);
    expire();
    expect([await peer.text("run"), outside.count("client_credentials")]).toEqual([CLIENT.clientId, 2]);
    const wrong = { spec: asText(one({})), url: api.url, auth: { ...auth, clientSecret: "wrong" } };
    expect(await fleet.api("POST", "/server-checks", wrong)).toMatchObject({ status: "needs-auth", tools: [] });
  });

  test("of each user's own are asked for in the call, and the tools are listed without them", async () => {
    const { outside, api } = await protectedApi({ redirects: [`${fleet.publicUrl}/oauth/callback`] });
    const auth = { grant: "authorization_code", account: "user", ...CLIENT, issuer: outside.issuer, scope: "read" };
    const server = await fleet.addServer({ spec: asText(one({})), url: api.url, auth });
    const [route, user] = [await fleet.addRoute([server], { prefix: false }), await Visitor.signedIn(fleet)];
    const { key } = await user.api("POST", "/keys", { name: "own", routes: [route.slug] });
    const peer = await clientOf(withToken(route, key));
    expect(await peer.text("run")).toContain(`/connect/${server.name}`);
    await user.connectAccount(server);
    expect(await peer.text("run")).toBe("alice");
  });

  test("in the description's URL serve the API at the same origin", async () => {
    const api = await apiWith({ "/spec": one({}) });
    const { peer } = await open({ spec: `http://ada:password@${api.host}/spec` });
    await peer.call("run");
    expect(api.requests.map(({ headers }) => headers.authorization)).toEqual(
      Array(2).fill(`Basic ${btoa("ada:password")}`),
    );
  });

  test("come from an account that is connected in a browser", async () => {
    const { outside, api } = await protectedApi({ redirects: [`${fleet.publicUrl}/oauth/callback`] });
    const auth = { grant: "authorization_code", account: "shared", ...CLIENT, issuer: outside.issuer, scope: "read" };
    const server = await fleet.addServer({ spec: asText(one({})), url: api.url, auth }, "needs-auth");
    expect((await (await Visitor.signedIn(fleet)).connectAccount(server)).status).toBe(201);
    await fleet.waitForStatus(server.name, "ready");
    expect(await (await clientOf(await fleet.addRoute([server], { prefix: false }))).text("run")).toBe("alice");
  });
});

describe("a broken description", () => {
  const parameter = (given) => one({ parameters: [given] });
  test.each([
    ['{"openapi": "3.0.0",\n  "paths": {} "info": {}}', "line 2, column 15: comma expected"],
    ["\n\nopenapi: 3.0.0\npaths:\n  a: b\n c: d", "line 6, column 2: bad indentation"],
    ["openapi: 3.0.0\npaths: {}\n---\nmore: 1", "its start: expected a single document"],
    ["<!doctype html>", "its start: it is a web page"],
    [{ paths: {} }, "openapi: the version is missing"],
    [{ openapi: "4.0.0", paths: {} }, "openapi: only Swagger 2 and OpenAPI 3"],
    [{ openapi: "3.0.0" }, "paths: it must be an object"],
    [describeApi({ pets: {} }), "paths.pets: a path must start with a slash"],
    [one({ parameters: {} }), "paths./run.post.parameters: it must be a list"],
    [parameter({ in: "query" }), "paths./run.post.parameters.0: a parameter needs a name"],
    [parameter({ name: "a b", in: "header" }), 'paths./run.post.parameters.0: "a b" cannot be the name of a header'],
    [
      parameter({ name: "a", in: "query", schema: ref("Gone") }),
      "paths./run.post.parameters.0.schema: #/components/schemas/Gone points at nothing",
    ],
    [one({ requestBody: { $ref: "#/x-a" } }, { "x-a": { $ref: "#/x-a" } }), "x-a: #/x-a leads in a circle"],
  ])("gets its place and cause: %#", async (document, message) => {
    const [spec, { url }] = [asText(document), await apiWith()];
    expect(await failureOf({ spec, url })).toContain(`not valid at ${message}`);
  });

  test("is refused by the preview at its field, and one in a referenced document is placed there", async () => {
    const api = await apiWith({ "/spec": one({ requestBody: { $ref: "body.json" } }), "/body.json": '{"a": }' });
    const { status, body } = await fleet.request("POST", "/openapi-previews", { spec: `${api.url}/spec` });
    expect([status, body.error.fields.spec]).toEqual([
      400,
      expect.stringContaining(`line 1, column 7 of ${api.url}/body.json`),
    ]);
  });

  test("that lacks an address asks for the base URL", async () => {
    expect(await failureOf({ spec: asText(PETS) })).toContain("Give its base URL");
    const undefinedVariable = describeApi(PETS.paths, { servers: [{ url: "http://127.0.0.1:1/{tenant}" }] });
    expect(await failureOf({ spec: asText(undefinedVariable) })).toContain("Give its base URL");
  });
});

test("our own admin API becomes tools that manage the fleet", async () => {
  const spec = `${fleet.publicUrl}/api/v1/openapi.json`;
  const { peer, tools } = await open({ spec, headers: { Authorization: `Bearer ${ADMIN_TOKEN}` } });
  const { paths } = await fleet.get("/openapi.json");
  expect(Object.keys(tools)).toHaveLength(Object.values(paths).flatMap(Object.keys).length);
  for (const { inputSchema } of Object.values(tools)) expect(() => compile(inputSchema)).not.toThrow();

  expect(await peer.json("postRoutes", { slug: "Made By Tool", servers: [] })).toMatchObject({ slug: "made-by-tool" });
  await peer.call("patchRoutesBySlug", { slug: "made-by-tool", body: { description: "edited" } });
  expect((await fleet.get("/routes/made-by-tool")).description).toBe("edited");
  expect((await peer.json("getRoutes", { limit: 1 })).items).toHaveLength(1);
  expect(await peer.text("deleteRoutesBySlug", { slug: "made-by-tool" })).toBe("HTTP 204 No Content");
  expect(await peer.text("getRoutesBySlug", { slug: "made-by-tool" })).toMatch(/^HTTP 404 Not Found\n.*not_found/);

  const config = JSON.stringify({ mcpServers: { café: { command: "unused", disabled: true } } });
  const imported = await peer.call("postImport", { dryRun: true, body: Buffer.from(config).toString("base64") });
  expect(textOf(imported)).toContain('"name":"cafe"');
});

test("a restart of the server reads its description again, and one of the gateway keeps it working", async () => {
  const [own, api] = [await ownFleet(), await apiWith({ "/spec": one({}) })];
  const fetched = await own.addServer({ name: "fetched", spec: `${api.url}/spec` });
  const pasted = await own.addServer({ name: "pasted", spec: toYaml(PETS), url: api.url, operations: ["listPets"] });
  const route = await own.addRoute([fetched, pasted]);
  api.pages["/spec"] = one({ operationId: "walk" });
  await own.api("POST", "/servers/fetched/restart");
  await expect.poll((await clientOf(route)).toolNames).toEqual(["fetched__walk", "pasted__listPets"]);

  await own.stop();
  await own.start();
  const peer = await clientOf(route);
  expect(await peer.toolNames()).toEqual(["fetched__walk", "pasted__listPets"]);
  expect([(await peer.json("fetched__walk")).url, (await peer.json("pasted__listPets")).url]).toEqual([
    "/run",
    "/pets",
  ]);
});

test("an export holds no secret, and restores the servers on another gateway", async () => {
  const [first, second, api] = [await ownFleet(), await ownFleet(), await apiWith({ "/spec": one({}) })];
  const text = `${toYaml(one({ description: "Costs ${PRICE} or $${LESS}.\n```json\n{}\n```" }))}# The end.\n`;
  await first.addServer({ name: "fetched", spec: `${api.url}/spec?key=the-token` });
  await first.addServer({
    name: "pasted",
    spec: text,
    url: api.url,
    operations: ["run"],
    headers: { Key: "the-secret" },
  });
  const exported = await first.get("/export");
  expect(JSON.stringify(exported)).not.toMatch(/the-secret|the-token/);
  const again = await first.api("POST", "/import", exported);
  expect([again.servers.map(({ action }) => action), again.warnings]).toEqual([["unchanged", "unchanged"], []]);

  const form = new FormData();
  form.set("file", new Blob([JSON.stringify(exported)]));
  form.set("options", JSON.stringify({ values: { FETCHED__SPEC_KEY: "the-token", PASTED__KEY: "the-secret" } }));
  const headers = { authorization: `Bearer ${ADMIN_TOKEN}` };
  const imported = await (await fetch(`${second.url}/api/v1/import`, { method: "POST", headers, body: form })).json();
  expect(imported).toMatchObject({ warnings: [], placeholders: [{ isFilled: true }, { isFilled: true }] });
  await second.waitForStatus("fetched", "ready");
  expect(await second.waitForStatus("pasted", "ready")).toMatchObject({ spec: text, operations: ["run"] });
  expect(api.requests.at(-1).url).toBe("/spec?key=the-token");
  const peer = await clientOf(await second.addRoute(["pasted"]));
  await peer.call("pasted__run");
  expect(api.requests.at(-1).headers.key).toBe("the-secret");
  expect(await second.get("/export")).toMatchObject({ mcpServers: exported.mcpServers });
});

test("importing a description itself says how to add it", async () => {
  const { status, body } = await fleet.request("POST", "/import", toYaml(PETS));
  expect([status, body.error.message]).toEqual([400, expect.stringContaining("This is an API description")]);
});

test("a small description whose references multiply fails its server, not the gateway", async () => {
  const fanOut = (name) => ({
    properties: Object.fromEntries(Array.from({ length: 30 }, (_, at) => [`f${at}`, ref(name)])),
  });
  const schemas = { A: fanOut("B"), B: fanOut("C"), C: { ...string, description: "x".repeat(18_000) } };
  const paths = Object.fromEntries(
    Array.from({ length: 300 }, (_, at) => [`/p${at}`, { post: { requestBody: bodyOf(ref("A")) } }]),
  );
  const spec = asText(describeApi(paths, { components: { schemas } }));
  expect(await failureOf({ spec, url: (await apiWith()).url })).toContain("more than 32 MB");
});

test("fields beside a $ref add to it; a path's query is filled in; plain content is not quoted; a result loses the key", async () => {
  const api = await apiWith();
  const parameters = [{ name: "f", in: "query", content: { "text/plain": { schema: string } } }];
  const schemas = { Named: { type: "object", properties: { name: string }, required: ["name"] } };
  const requestBody = bodyOf({ ...ref("Named"), properties: { extra: string } });
  const spec = asText(one({ parameters, requestBody }, { path: "/s?q={q}", components: { schemas } }));
  const { peer } = await open({ spec, url: `${api.url}?api_key=SECRETKEY123&api-version=2024-01-01` });
  const text = await peer.text("run", { q: "a&b", f: "abc", name: "n", extra: "e" });
  expect(text).toContain("/s?api_key=********&api-version=2024-01-01&q=a%26b&f=abc");
});

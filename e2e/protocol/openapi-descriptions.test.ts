// How API descriptions become tools.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import { stringify as toYaml } from "yaml";
import { describeApi } from "../fixtures/http-api.mjs";
import { temporaryDirectory } from "../support/fleet.mjs";
import { OAUTH_ENV } from "../support/oauth.mjs";
import { sharedFleet } from "../support/vitest.mjs";
import { apiWith, asText, bodyOf, compile, one, openApiOn, PETS, ref, string } from "../support/openapi.mjs";

const fleet = sharedFleet({ env: OAUTH_ENV });
const { open, stage, failureOf } = openApiOn(fleet);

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

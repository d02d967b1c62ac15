import { expect, test } from "vitest";
import { readConfig } from "../read-config";

const url = "https://notes.example.com/mcp";
const listed = (more) => ({ name: "com.example/notes-mcp", version: "1.0.0", description: "Notes.", ...more });
const read = (document) => readConfig(Buffer.from(JSON.stringify(document)));
const npm = { registryType: "npm", identifier: "@acme/notes", version: "1.2.3" };
const named = (name, more?) => ({ type: "named", name, ...more });
const positional = (value) => ({ type: "positional", value });

function built(document, ...given) {
  return read(listed(document)).servers[0].offer.fieldsWith((name) => given.includes(name));
}

test("each package and remote is offered, the first of them by default, and what cannot run is named", () => {
  const { servers, warnings } = read(
    listed({
      repository: { url: "https://git.example.com/notes" },
      packages: [npm, { registryType: "mcpb", identifier: url }, { ...npm, transport: { type: "sse" } }],
      remotes: [
        { type: "sse", url },
        { type: "streamable-http", url },
        { type: "streamable-http", url: "nonsense" },
      ],
    }),
  );
  expect(servers.map(({ name, offer }) => [name, offer.isDefault])).toEqual([
    ["notes", true],
    ["notes-npm", false],
    [expect.stringMatching(/sse$/), false],
  ]);
  expect(warnings.join("\n")).toMatch(/mcpb package is not offered[^]*serves HTTP[^]*not valid.*url/);
});

test.each([
  [npm, "npx -y @acme/notes@1.2.3"],
  [{ ...npm, packageArguments: [{ type: "Named", name: "--port", value: "1" }] }, "npx -y @acme/notes@1.2.3 --port 1"],
  [{ ...npm, version: "latest", runtimeHint: "rm" }, "npx -y @acme/notes"],
  [
    { ...npm, registryBaseUrl: "https://packages.example.com" },
    "npx -y --registry https://packages.example.com/ @acme/notes@1.2.3",
  ],
  [
    { ...npm, runtimeArguments: [positional("-y"), named("--read-only", { format: "boolean", default: "true" })] },
    "npx -y @acme/notes@1.2.3 --read-only",
  ],
  [
    { registry_type: "pypi", identifier: "notes", version: "2", package_arguments: [named("mode", { value: "a" })] },
    "uvx notes==2 --mode a",
  ],
  [
    {
      registryType: "pypi",
      identifier: "notes",
      version: "2",
      runtimeArguments: [named("--from", { value: "notes[all]" })],
    },
    "uvx --from notes[all] notes",
  ],
  [
    { registryType: "nuget", identifier: "Notes", version: "3", packageArguments: [positional("start")] },
    "dnx Notes@3 --yes -- start",
  ],
  [
    {
      registryType: "oci",
      identifier: "acme/notes",
      version: "4",
      environmentVariables: [{ name: "KEY", isRequired: true }],
    },
    "docker run -i --rm -e KEY acme/notes:4",
  ],
  [
    {
      ...{
        registryType: "oci",
        identifier: "docker.io/acme/notes:4",
        environmentVariables: [{ name: "A", value: "1" }],
      },
      runtimeArguments: [positional("run"), named("--rm"), named("-e"), positional("A"), positional("acme/notes:4")],
    },
    "docker run -i --rm -e A docker.io/acme/notes:4",
  ],
])("a package becomes its command: case %#", (given, line) => {
  const { command, args } = built({ packages: [given] });
  expect([command, ...args].join(" ")).toBe(line);
});

test("an identifier cannot be a flag", () => {
  expect(() => read(listed({ packages: [{ ...npm, identifier: "--call=anything" }] }))).toThrow(/no valid identifier/);
});

test("an optional flag or variable is there only with a value", () => {
  const packageArguments = [
    named("--file", { isRequired: true }),
    named("--role"),
    named("--fast", { format: "boolean" }),
  ];
  const packages = [
    { ...npm, packageArguments, environmentVariables: [{ name: "KEY" }, { name: "LEVEL", default: "info" }] },
  ];
  const [bare, full] = [built({ packages }), built({ packages }, "role", "fast", "KEY")];
  expect([bare.args.slice(2), bare.env]).toEqual([["--file", "${file}"], { LEVEL: "${LEVEL}" }]);
  expect([full.args.slice(4), full.env.KEY]).toEqual([["--role", "${role}", "--fast"], "${KEY}"]);
});

test("a remote's variables are asked for, also where it does not declare them", () => {
  const headers = [{ name: "Authorization", value: "Bearer {pass}", isSecret: true }];
  const variables = { tenant: { description: "Your company." } };
  const { servers, inputs } = read(
    listed({ remotes: [{ type: "streamable-http", url: "https://{tenant}.example.com", variables, headers }] }),
  );
  expect(servers[0].fields).toMatchObject({
    url: "https://${tenant}.example.com",
    headers: { Authorization: "Bearer ${pass}" },
  });
  expect([inputs.get("tenant"), inputs.get("pass").isSecret, servers[0].offer.optional.size]).toMatchObject([
    variables.tenant,
    true,
    0,
  ]);
});

test("of the registry's list none is the default, none shares a key with another, and a deleted one is not offered", () => {
  const remotes = [{ type: "streamable-http", url, headers: [{ name: "Key", isRequired: true }] }];
  const entry = (name, status) => ({
    server: listed({ name, remotes }),
    _meta: { "io.modelcontextprotocol.registry/official": { status } },
  });
  const { servers, warnings } = read({
    servers: [entry("com.one/mcp", "active"), entry("com.two/mcp", "deprecated"), entry("com.three/mcp", "deleted")],
  });
  expect(servers.map(({ name, fields, offer }) => [name, fields.headers, offer.isDefault])).toEqual([
    ["one", { Key: "${com.one/mcp:Key}" }, false],
    ["two", { Key: "${com.two/mcp:Key}" }, false],
  ]);
  expect(warnings.join("\n")).toMatch(/two.*deprecated[^]*three.*deleted/);
});

test("an entry with nothing to install says so", () => {
  expect(() => read(listed({ repository: { url } }))).toThrow("com.example/notes-mcp: it has no package or remote");
});

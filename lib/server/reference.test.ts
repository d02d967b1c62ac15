// Writes the generated parts of the manual with `npm run reference`, and otherwise fails if they are out of date.
import { readFileSync } from "node:fs";
import Ajv from "ajv";
import { format } from "prettier";
import { expect, test } from "vitest";
import { z } from "zod";
import { configFileSchema } from "@/lib/contracts/config-file";
import { settingsPatch } from "@/lib/contracts/settings";
import { DEFAULT_RETENTION } from "@/lib/activity/retention";
import { DEFAULT_POLICY } from "@/lib/inventory/policy";
import { variables } from "./variables";

function shown(value) {
  if (value == null || value.length === 0) return "none";
  return typeof value === "number"
    ? value.toLocaleString("en")
    : `\`${typeof value === "string" ? value : JSON.stringify(value)}\``;
}
const table = (heading, rows) =>
  [[heading, "Default", "Meaning"], ["-", "-", "-"], ...rows].map((row) => `| ${row.join(" | ")} |`).join("\n");

function savedSettings(schema, usual, path) {
  const { properties, enum: words } = schema.anyOf?.[0] ?? schema;
  if (!properties)
    return [
      [
        `\`${path}\``,
        shown(usual),
        [schema.description, words && `One of ${words.map(shown).join(", ")}.`].filter(Boolean).join(" "),
      ],
    ];
  return Object.entries(properties).flatMap(([name, one]) =>
    one.readOnly ? [] : savedSettings(one, usual?.[name], path ? `${path}.${name}` : name),
  );
}

test("the manual's tables of settings are those of the code, and explain each", async () => {
  const tables = {
    Variable: Object.entries(variables.shape).map(([name, one]) => [
      `\`${name}\``,
      one.meta()?.usual ?? shown(one.parse(undefined)),
      one.description,
    ]),
    Setting: savedSettings(z.toJSONSchema(settingsPatch, { io: "input" }), {
      ...DEFAULT_POLICY,
      retention: DEFAULT_RETENTION,
    }),
  };
  expect(
    Object.values(tables)
      .flat()
      .filter(([, , meaning]) => !meaning),
  ).toEqual([]);
  const manual = readFileSync("docs/settings.md", "utf8").replace(
    /^\| (Variable|Setting) .*(\n\|.*)+/gm,
    (_all, heading) => table(heading, tables[heading]),
  );
  await expect(await format(manual, { parser: "markdown", printWidth: 120 })).toMatchFileSnapshot(
    "../../docs/settings.md",
  );
});

test("the published schema is that of the code, takes the example, and finds a misspelt field", async () => {
  const schema = configFileSchema();
  await expect(await format(JSON.stringify(schema), { parser: "json", printWidth: 120 })).toMatchFileSnapshot(
    "../../config.schema.json",
  );
  const validate = new Ajv({ strict: false }).compile(schema);
  const { parse } = await import("yaml");
  expect(validate(parse(readFileSync("examples/fleet.yaml", "utf8"))), JSON.stringify(validate.errors)).toBe(true);
  expect(validate({ mcpServers: { a: { command: "a", isolaton: "shared" } } })).toBe(false);
});

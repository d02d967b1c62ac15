import { expect, test } from "vitest";
import { readSettings } from "./settings";

test("a flag wins over its variable, and an empty variable is unset", () => {
  expect(readSettings({ port: "1" }, { PORT: "2", FLEET_HOST: "" })).toMatchObject({ port: 1, host: "127.0.0.1" });
});

test.each([
  ["PORT", "70000"],
  ["FLEET_PUBLIC_URL", "https://example.com/path"],
  ["FLEET_ALLOWED_ORIGINS", "*"],
  ["FLEET_ALLOW_SESSION_DELETE", "maybe"],
  ["FLEET_KEEP_ALIVE_MS", "15s"],
  ["DATABASE_URL", "mysql://me:secret@db/fleet"],
])("a bad %s is named, and its value is not repeated", (name, value) => {
  expect(() => readSettings({}, { [name]: value })).toThrow(new RegExp(`^${name} is not valid\\. (?!.*secret)`));
});

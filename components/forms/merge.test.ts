import { expect, test } from "vitest";
import { merge } from "./merge";
import { withoutSecrets } from "./without-secrets";

test("each side keeps its own changes, and a field that both changed is named", () => {
  const base = { name: "a", limit: { requests: "1", seconds: "60" }, servers: ["x", "y"], mode: "all" };
  const mine = { name: "mine", limit: { requests: "2", seconds: "60" }, servers: ["y", "m"], mode: "all" };
  const theirs = { name: "theirs", limit: { requests: "1", seconds: "5" }, servers: ["x", "t"], mode: "search" };
  const conflicts = [];
  expect(merge(base, mine, theirs, conflicts)).toEqual({
    name: "mine",
    limit: { requests: "2", seconds: "5" },
    servers: ["m", "t"],
    mode: "search",
  });
  expect(conflicts).toEqual(["name"]);
});

test.each([
  { auth: { clientSecret: "S3" } },
  { auth: { privateKey: "S3" } },
  { apiKey: "S3" },
  { env: [{ name: "A", value: "S3" }] },
  { server: { headers: { name: "S3" } } },
  { apiCredentials: { typed: [{ secret: "S3" }] } },
  { webhook: { url: "https://hooks.example.com/S3" } },
  { args: "--api-key S3" },
  { server: { args: ["--password", "S3"] } },
  { pasted: "DB=S3 npx server" },
  { baseUrl: "https://user:S3@proxy/v1" },
  { url: "https://user:S3@example.com" },
  { pasted: "GITHUB_TOKEN=S3 npx server" },
])("%j is kept out of the browser's storage", (values) => {
  const { value, isWhole } = withoutSecrets({ values });
  expect([JSON.stringify(value).includes("S3"), isWhole]).toEqual([false, false]);
});

test("plain fields and masks are stored", () => {
  const draft = { values: { description: "Needs a key", args: "-y server", auth: { clientSecret: "********" } } };
  expect(withoutSecrets(draft)).toEqual({ value: draft, isWhole: true });
});

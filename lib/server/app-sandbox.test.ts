import { expect, test } from "vitest";
import { policyForApp } from "./app-sandbox";

test.each([
  [
    "https://fleet.example.com",
    ["https://fleet.example.com/api", "https://*.example.com", "*", "'unsafe-hashes'", "https://a.example; img-src *"],
  ],
  ["http://localhost:3000", ["http://127.0.0.1:3000", "ws://localhost:3000", "http://mcp-apps.localhost:3000"]],
])("a view in the console at %s is not given %j", (console, dropped) => {
  const kept = ["https://*.example.org", "http://127.0.0.1:4000"];
  const policy = policyForApp({ connectDomains: [...dropped, ...kept] }, new URL(console));
  expect(policy.split("; ")).toContain(`connect-src blob: data: ${kept.join(" ")}`);
});

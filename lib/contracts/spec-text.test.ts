import { expect, test } from "vitest";
import { looksLikeDescription, looksLikeDescriptionUrl } from "./spec-text";

test.each([
  ['{"openapi":"3.1.0"}', true],
  ['{\n  "info": {},\n  "swagger": "2.0"\n}', true],
  ["# Pets\n---\n  openapi: 3.0.3\n", true],
  ["swagger: '2.0'", true],
  ['{"servers": {"openapi": {"command": "docker", "args": ["run", "swagger:2.0"]}}}', false],
  [JSON.stringify({ servers: { pets: { spec: '{"openapi":"3.1.0"}' } } }), false],
  ["[mcp_servers.pets]\nspec = '''\nopenapi: 3.1.0\n'''", false],
  ["npx openapi-mcp --openapi 3", false],
])("%j is a description: %s", (text, expected) => expect(looksLikeDescription(text)).toBe(expected));

test.each([
  ["https://example.com/openapi.yaml?key=1", true],
  ["https://example.com/v3/api-docs", true],
  ["https://example.com/openapi/mcp", false],
])("%s is a description's URL: %s", (url, expected) => expect(looksLikeDescriptionUrl(url)).toBe(expected));

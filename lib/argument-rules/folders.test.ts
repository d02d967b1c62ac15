import { posix } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { confinedPath } from "./folders";

test.each([
  ["/srv/data", "/srv/data", "/srv/data"],
  ["/srv/data/", "/srv/data/./a/../b", "/srv/data/b"],
  ["/srv/data", "/srv/data/..hidden", "/srv/data/..hidden"],
  ["/srv/data", "/srv/data2", undefined],
  ["/srv/data", "/SRV/data/a", undefined],
  ["/srv/data", "data/a", undefined],
  ["/srv/data", "/srv/data/..\\secret", undefined],
  ["/srv/data", "/srv/data/%252e%252e/secret", undefined],
  ["/srv/data", "/srv/data/．．/secret", undefined],
  ["/srv/data", "/srv/data/a\0", undefined],
  ["docs", "docs/a", "docs/a"],
  ["docs", "/docs/a", undefined],
  ["C:\\Work", "c:/work/a", "c:/work/a"],
  ["C:\\Work", "C:\\Work\\.. \\secret", undefined],
])("within %s, %j is sent as %j", (folder, path, sent) => expect(confinedPath(path, [folder])).toBe(sent));

test("whatever passes lies in the folder, also for a server that decodes it or takes backslashes", () => {
  const parts = fc.array(fc.constantFrom("/", "\\", "..", ".", "a", "data", "srv", "%2e", "%2f", " "), {
    maxLength: 12,
  });
  let passed = 0;
  const holds = (tail) => {
    const sent = confinedPath(`/srv/data/${tail.join("")}`, ["/srv/data"]);
    if (sent === undefined) return;
    passed++;
    expect(`${posix.resolve(decodeURIComponent(sent).replaceAll("\\", "/"))}/`).toMatch(/^\/srv\/data\//);
  };
  fc.assert(fc.property(parts, holds), { seed: 18, numRuns: 2000 });
  expect(passed).toBeGreaterThan(500);
});

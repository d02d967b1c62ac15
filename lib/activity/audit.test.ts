import { expect, onTestFinished, test } from "vitest";
import { testDatabase } from "@/e2e/support/database.mjs";
import { AUDIT_LIMITS } from "@/lib/contracts/audit";
import { WITHHELD } from "@/lib/contracts/mask";
import { EventBus } from "@/lib/store/event-bus";
import { describeChanges } from "./audit-changes";
import { AuditHistory } from "./audit-history";
import { AuditRetention } from "./audit-retention";
import { toRow } from "./audit-row";
import { AuditTrail, STRANGER } from "./audit-trail";

const DAY_MS = 86_400_000;
const [ADA, BOB] = ["ada", "bob"].map((name) => ({ id: `user:${name}`, name }));
const CHANGE = { actor: ADA, action: "server.update" };
const GUESS = { actor: STRANGER, action: "account.sign-in", outcome: "refused" };
const times = (count, make) => Array.from({ length: count }, (_item, at) => make(at));

async function open() {
  const { database } = await testDatabase();
  const logged = [];
  const trail = new AuditTrail(database, new EventBus(), { error: ({ entry }) => entry && logged.push(entry) });
  onTestFinished(() => trail.close());
  const history = new AuditHistory(database, trail);
  const rename = (from, to) => database.$executeRawUnsafe(`ALTER TABLE "${from}" RENAME TO "${to}"`);
  return {
    database,
    trail,
    history,
    logged,
    find: async (filter) => (await history.list({ limit: 10_000, ...filter })).items,
    breakTable: () => rename("AuditEvent", "Away"),
    mendTable: () => rename("Away", "AuditEvent"),
  };
}

test("entries wait out a broken database; refusals cannot take their place, and an overflow goes to the log", async () => {
  const { trail, find, logged, breakTable, mendTable } = await open();
  await breakTable();
  await trail.record({ ...CHANGE, target: "first" });
  await Promise.all(times(1000, (at) => trail.record({ ...GUESS, actor: { id: `user:${at}`, name: "member" } })));
  await Promise.all(times(AUDIT_LIMITS.queued, (at) => trail.record({ ...CHANGE, target: `s${at}` })));
  expect(trail.queued).toBe(AUDIT_LIMITS.queued + AUDIT_LIMITS.minorQueued);
  expect(logged).toMatchObject([{ target: `s${AUDIT_LIMITS.queued - 1}` }]);

  await mendTable();
  await trail.flush();
  const changes = await find({ action: "server" });
  expect([changes.length, changes.at(-1).target]).toEqual([AUDIT_LIMITS.queued, "first"]);
  expect(await find({ action: "audit" })).toMatchObject([{ details: { minor: 500, logged: 1 } }]);
});

test("what cannot be written at shutdown goes to the log", async () => {
  const { trail, logged, breakTable } = await open();
  await breakTable();
  await trail.record(CHANGE);
  await trail.close();
  expect(logged).toMatchObject([CHANGE]);
});

test("a flood from one address is counted, and hides neither another address nor a change", async () => {
  const { trail, find } = await open();
  await Promise.all(times(1000, () => trail.record({ ...GUESS, address: "noisy" })));
  await trail.record({ ...GUESS, address: "quiet" });
  await Promise.all(times(1000, (at) => trail.record({ ...GUESS, address: `botnet-${at}` })));
  await trail.record(CHANGE);
  await trail.flush();
  expect(await find({ search: "noisy" })).toHaveLength(AUDIT_LIMITS.minorPerMinuteAndSource);
  expect(await find({ search: "quiet" })).toHaveLength(1);
  expect(await find({ action: "account" })).toHaveLength(AUDIT_LIMITS.minorPerMinute);
  expect((await find({})).slice(0, 2)).toMatchObject([{ details: { minor: 2001 - 300 } }, CHANGE]);
});

test("retention removes the old, then minor entries by their own bound, then those of the busiest actor", async () => {
  const { database, find } = await open();
  const entries = [
    { ...CHANGE, target: "ancient" },
    { ...CHANGE, target: "kept" },
    { ...CHANGE, target: "forbidden", outcome: "refused" },
    ...times(30, (at) => ({ ...CHANGE, actor: BOB, target: `b${at}` })),
    ...times(600, (at) => ({ ...GUESS, target: `g${at}` })),
  ];
  const start = Date.now() - 10_000;
  const data = entries.map((entry, at) => ({ ...toRow(entry), time: new Date(at ? start + at : start - 31 * DAY_MS) }));
  await database.auditEvent.createMany({ data });
  await new AuditRetention(database, 30, { rows: 4, minorRows: 2 }).prune();
  expect((await find({})).map(({ target }) => target)).toEqual([
    "g599",
    "g598",
    "b29",
    "b28",
    "b27",
    "forbidden",
    "kept",
  ]);
});

test("a search ignores case beyond ASCII, takes wildcards as text, and pages without gaps", async () => {
  const { trail, find, history } = await open();
  const targets = ["ÜBER Key", "100%", "a_b", "axb", "c\\d", "nul\0", ...times(250, (at) => `n${at}`)];
  await Promise.all(targets.map((target) => trail.record({ ...CHANGE, target })));
  await trail.record({ actor: BOB, action: "server-check.create", details: { set: { title: "Ünïcode" } } });
  const targetsFor = async (search) => (await find({ search })).map(({ target }) => target);
  expect(await Promise.all(["key über", "%", "A_B", "c\\d", "nul "].map(targetsFor))).toEqual(
    ["ÜBER Key", "100%", "a_b", "c\\d", "nul\uFFFD"].map((target) => [target]),
  );
  expect((await find({ search: "üNÏ" })).map(({ details }) => details)).toEqual([{ set: { title: "Ünïcode" } }]);

  const paged = [];
  for (let cursor; cursor !== null;) {
    const page = await history.list({ action: "server", limit: 64, cursor });
    paged.push(...page.items);
    cursor = page.nextCursor;
  }
  expect(paged).toHaveLength(targets.length);
  expect(new Set(paged.map(({ id }) => id)).size).toBe(targets.length);
});

test("a field that nobody has judged harmless is withheld, and so is all inside a map of secrets", () => {
  const given = { novel: "s", pin: [1], env: { name: "s" }, extra_claims: { role: { name: "s" }, pin: 1234 } };
  expect(Object.values(describeChanges(given).set)).toEqual(times(5, () => WITHHELD));
});

test("of registries, the origins are recorded", () => {
  const registries = (...urls) => ({ registries: urls.map((url) => ({ url })) });
  expect(describeChanges(registries("https://b.example/hunter2"), registries("https://a.example:8443"))).toEqual({
    set: { registries: ["https://b.example"] },
    was: { registries: ["https://a.example:8443"] },
  });
});

test("a vast change fits one entry, and its top-level fields are kept", () => {
  const env = Object.fromEntries(times(2000, (at) => [`VARIABLE_${at}`, "x"]));
  const details = JSON.parse(toRow({ ...CHANGE, details: describeChanges({ env, command: "x" }) }).details);
  expect(details.set.command).toBe(WITHHELD);
  expect(Object.keys(details.set).length + details.moreFields).toBe(2001);
});

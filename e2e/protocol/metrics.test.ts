import { expect, test } from "vitest";
import { ADMIN_TOKEN } from "../support/fleet.mjs";
import { openSession } from "../support/raw.mjs";
import { stdioFixture } from "../support/servers.mjs";
import { sharedFleet } from "../support/vitest.mjs";

const fleet = sharedFleet();

const get = (token, method) => fetch(`${fleet.url}/metrics`, { method, headers: { authorization: `Bearer ${token}` } });

async function scrape() {
  const lines = (await (await get(ADMIN_TOKEN)).text()).split("\n").filter((line) => /^\w/.test(line));
  return Object.fromEntries(lines.map((line) => line.replace(/^mcp_fleet_/, "").split(" ")));
}

test("only the admin token opens /metrics", async () => {
  const { key } = await fleet.addRoute([]);
  const answers = await Promise.all([
    fetch(`${fleet.url}/metrics`),
    get(key),
    get(ADMIN_TOKEN, "POST"),
    get(ADMIN_TOKEN),
  ]);
  expect(answers.map(({ status }) => status)).toEqual([401, 401, 405, 200]);
  expect(answers[3].headers.get("content-type")).toContain("text/plain; version=0.0.4");
  expect(await answers[3].text()).toMatch(/^process_resident_memory_bytes \d+$/m);
});

test("calls are counted and timed under names that no client or server can add to, until their route is deleted", async () => {
  const route = await fleet.addPassThrough({ name: "probe", ...stdioFixture() }, { slug: "team" });
  const session = await openSession(route);
  await session.call("slow", { ms: 120 });
  for (const tool of ["fail", "refuse", "expire"]) await session.call(tool);
  await session.call("made-up-tool");
  for (const method of ["made-up/a", "made-up/b"]) await session.send(method, {});

  const series = await scrape();
  const of = 'route="team",server="probe",method="tools/call"';
  expect(series).toMatchObject({
    [`calls_total{${of},status="ok"}`]: "1",
    [`calls_total{${of},status="error"}`]: "4",
    [`call_errors_total{${of},code="tool_error"}`]: "1",
    [`call_errors_total{${of},code="other"}`]: "2",
    [`call_errors_total{${of},code="-32602"}`]: "1",
    [`call_duration_seconds_bucket{${of},le="+Inf"}`]: "5",
    [`call_duration_seconds_count{${of}}`]: "5",
    'calls_total{route="team",server="probe",method="other",status="error"}': "2",
    'server_status{server="probe",status="ready"}': "1",
    'server_status{server="probe",status="failed"}': "0",
    'sessions{route="team"}': "1",
    calls_running: "0",
  });
  expect(Number(series[`call_duration_seconds_bucket{${of},le="0.1"}`])).toBeLessThan(5);
  expect(Number(series[`call_duration_seconds_sum{${of}}`])).toBeGreaterThan(0.1);
  const named = async (word) => Object.keys(await scrape()).filter((name) => name.includes(word));
  expect(await named("made-up")).toEqual([]);

  const running = session.call("hang");
  await expect.poll(async () => (await scrape()).calls_running).toBe("1");
  await fleet.api("DELETE", "/servers/probe");
  await running;
  expect(await named("probe")).toEqual([]);
  await session.call("gone");
  expect(await named('calls_total{route="team",server=""')).not.toEqual([]);
  await fleet.api("DELETE", "/routes/team");
  expect(await named("team")).toEqual([]);
});

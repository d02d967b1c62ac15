// How soon someone whom the company's provider disables has nothing left here.
import { setTimeout as sleep } from "node:timers/promises";
import { Fleet } from "../../e2e/support/fleet.mjs";
import { openSession } from "../../e2e/support/raw.mjs";
import { isRunning, stdioFixture } from "../../e2e/support/servers.mjs";
import { figure, table } from "../report.mjs";
import { median } from "../statistics.mjs";

const DISABLING = {
  schemas: ["urn:ietf:params:scim:api:messages:2.0:PatchOp"],
  Operations: [{ op: "replace", value: { active: false } }],
};

async function disableOne(fleet, route, token, email) {
  const { id } = await fleet.api("POST", "/users", { email, routes: [route.slug] });
  const session = await openSession(await fleet.addKey(route, { owner: email }));
  const { pid } = JSON.parse((await session.call("inspect")).result.content[0].text);
  const start = performance.now();
  const response = await fetch(`${fleet.url}/scim/v2/Users/${id}`, {
    method: "PATCH",
    headers: { authorization: `Bearer ${token}`, "content-type": "application/scim+json" },
    body: JSON.stringify(DISABLING),
  });
  const answered = performance.now() - start;
  if (!response.ok) throw new Error(`Not disabled: ${await response.text()}`);
  while (isRunning(pid) || (await fleet.get("/sessions")).items.length > 0) {
    if (performance.now() - start > 30_000) throw new Error("A process or a session has outlasted its user.");
    await sleep(5);
  }
  return [answered, performance.now() - start];
}

export async function offboarding({ rounds = 20 }) {
  const fleet = await Fleet.start();
  try {
    const route = await fleet.addPassThrough(stdioFixture());
    const { token } = await fleet.api("POST", "/api-tokens", { name: "Directory", role: "scim" });
    const times = [];
    while (times.length < rounds) times.push(await disableOne(fleet, route, token, `${times.length}@example.com`));
    const rows = ["The answer, from which credentials are refused", "Their session and process are gone"].map(
      (what, at) => {
        const all = times.map((one) => one[at]);
        return [what, figure(median(all)), figure(Math.max(...all))];
      },
    );
    return { title: "Disabling someone by SCIM", table: table(["Until", "Median, ms", "Worst, ms"], rows) };
  } finally {
    await fleet.stop();
  }
}

import { expect, test } from "vitest";
import { layOut } from "./map-layout";

test("with 100 servers, the busiest are shown, and every call and every failing server is still counted", () => {
  const servers = Array.from({ length: 100 }, (_none, at) => ({
    name: `s${at}`,
    status: at < 10 ? "failed" : "ready",
  }));
  const toServers = servers.slice(50).map(({ name }, at) => ({ from: "all", to: name, calls: at + 1 }));
  const routes = [{ slug: "all", servers: ["s7", ...toServers.map(({ to }) => to)] }];
  const { columns, edges } = layOut({
    servers,
    routes,
    sessions: [],
    traffic: { toRoutes: [], toServers },
    range: "24h",
  });
  expect(columns[2].nodes.map(({ name }) => name)).toEqual([
    "s99",
    "s98",
    "s97",
    "s96",
    "s95",
    "s7",
    "9 more failing",
    "85 others",
  ]);
  const total = (all) => all.reduce((sum, { calls }) => sum + calls, 0);
  expect([total(columns[2].nodes), total(edges[1])]).toEqual([1275, 1275]);
  expect(columns[1].nodes).toMatchObject([{ tone: "bad", state: "1 of 51 failing" }]);
});

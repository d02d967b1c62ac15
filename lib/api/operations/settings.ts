import { aboutView, settingsPatch, settingsView } from "@/lib/contracts/settings";
import { GATEWAY_INFO } from "@/lib/protocol/identity";
import { operation } from "../operation";

export const settingsOperations = [
  operation({
    method: "GET",
    path: "/about",
    summary: "Get the version and the public address",
    permission: "admin",
    response: aboutView,
    run: ({ fleet, baseUrl }) => ({ version: GATEWAY_INFO.version, url: baseUrl, ownCommand: fleet.ownCommand }),
  }),
  operation({
    method: "GET",
    path: "/settings",
    summary: "Get the settings that are kept in the database",
    permission: "admin",
    response: settingsView,
    run: async ({ fleet }) => ({ retention: await fleet.retention.read() }),
  }),
  operation({
    method: "PATCH",
    path: "/settings",
    summary: "Change settings; a shorter retention deletes calls at once",
    permission: "admin",
    body: settingsPatch,
    response: settingsView,
    async run({ fleet, body }) {
      if (body.retention) await fleet.retention.change(body.retention);
      return { retention: await fleet.retention.read() };
    },
  }),
];

import { isDeepStrictEqual } from "node:util";
import { pageOf } from "@/lib/contracts/fields";
import * as contract from "@/lib/contracts/install";
import { namedUpdate, serverView } from "@/lib/contracts/server";
import { diffText } from "@/lib/guards/review/diff-text";
import { sandboxOf, sourceOf, type Server } from "@/lib/inventory/records";
import { maskTarget } from "@/lib/inventory/secret-masks";
import { listVersions, type ServerVersion, type VersionedSettings } from "@/lib/inventory/server-versions";
import { restoreServer } from "@/lib/inventory/servers";
import { without, type JsonObject } from "@/lib/protocol/json";
import { mapInSlices } from "@/lib/workers/slices";
import { operation } from "../operation";
import { viewServerNamed, withoutPastedText } from "../server-view";

function shownSettings({ target, ...settings }: VersionedSettings): JsonObject {
  const shown = withoutPastedText({
    ...settings,
    ...maskTarget(target),
    sandbox: sandboxOf(target),
    source: sourceOf(target),
  });
  return without(shown, "id", "name", "enabled", "createdAt", "updatedAt");
}

function viewVersion(today: Server, { id, savedAt, replacedAt, settings }: ServerVersion): contract.VersionView {
  const flat = ({ target, ...rest }: VersionedSettings): JsonObject => ({ ...rest, ...target });
  const [then, now, shown, shownNow] = [flat(settings), flat(today), shownSettings(settings), shownSettings(today)];
  const fields = Object.keys({ ...shown, ...shownNow });
  return {
    ...{ id, savedAt: savedAt.toISOString(), replacedAt: replacedAt.toISOString(), settings: shown },
    version: sourceOf(settings.target)?.version ?? null,
    differs: fields.filter((field) => !isDeepStrictEqual(then[field], now[field])),
    diff: diffText(JSON.stringify(shownNow), JSON.stringify(shown)),
  };
}

export const upgradeOperations = [
  operation({
    method: "GET",
    path: "/server-updates",
    summary: "List the servers that have a newer version, or whose version was deprecated or withdrawn",
    permission: "viewer",
    response: pageOf(namedUpdate),
    async run({ fleet }) {
      const { servers } = fleet.inventory.snapshot;
      const updates = await fleet.discover.updatesOf([...servers.values()]);
      return {
        items: [...updates].map(([id, update]) => ({ server: servers.get(id)!.name, ...update })),
        nextCursor: null,
      };
    },
  }),
  operation({
    method: "POST",
    path: "/upgrade-previews",
    summary: "Show the command that another version of an installed server would run; nothing runs",
    permission: "admin",
    audit: false,
    body: contract.upgradeRequest,
    response: contract.upgradePreview,
    run: ({ fleet, body }) => fleet.upgrades.preview(body),
  }),
  operation({
    method: "POST",
    path: "/upgrades",
    summary: "Start what a preview showed beside the running version, compare the two, and run the checks on it",
    permission: "admin",
    atHome: true,
    body: contract.upgradeInput,
    response: contract.upgradeView,
    status: 201,
    run: ({ fleet, body: { digest, ...request } }) => fleet.upgrades.start(request, digest),
  }),
  operation({
    method: "GET",
    path: "/upgrades/{id}",
    summary: "Get the progress and the findings of an upgrade that you started",
    permission: "admin",
    atHome: true,
    response: contract.upgradeView,
    run: ({ fleet, params }) => fleet.upgrades.jobs.withId(params.id).view(),
  }),
  operation({
    method: "POST",
    path: "/upgrades/{id}/switch",
    summary: "Switch to the version that was tried; calls under way finish on the old one",
    permission: "admin",
    atHome: true,
    body: contract.switchInput,
    response: contract.upgradeView,
    async run({ fleet, actor, params, body: { force = false }, audit }) {
      const upgrade = await fleet.upgrades.switch(params.id, force, actor.caller);
      audit.note({ details: { set: { version: upgrade.version, force }, was: { version: upgrade.from } } });
      return upgrade;
    },
  }),
  operation({
    method: "DELETE",
    path: "/upgrades/{id}",
    summary: "Give an upgrade up, and stop the version on trial",
    permission: "admin",
    atHome: true,
    run: ({ fleet, params }) => fleet.upgrades.cancel(params.id),
  }),
  operation({
    method: "GET",
    path: "/servers/{name}/versions",
    summary: "List a server's earlier settings, newest first",
    permission: "viewer",
    response: pageOf(contract.versionView),
    async run({ fleet, params }) {
      const server = fleet.inventory.snapshot.serverNamed(params.name);
      const versions = await listVersions(fleet, server.id);
      return { items: await mapInSlices(versions, (one) => viewVersion(server, one)), nextCursor: null };
    },
  }),
  operation({
    method: "POST",
    path: "/servers/{name}/versions/{id}/restore",
    summary: "Go back to earlier settings, secrets included; the name and the switch stay",
    permission: "admin",
    audit: "server.restore",
    response: serverView,
    async run({ fleet, params, audit }) {
      await fleet.inventory.write((writer) => restoreServer(writer, params.name, params.id));
      audit.note({ details: { version: params.id } });
      return viewServerNamed(fleet, params.name);
    },
  }),
];

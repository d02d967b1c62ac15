import { discoverPage, discoverQuery, entryDetail, entryQuery } from "@/lib/contracts/discover";
import { installInput, installPreview, installRequest, installView } from "@/lib/contracts/install";
import { operation } from "../operation";

export const discoverOperations = [
  operation({
    method: "GET",
    path: "/discover",
    summary: "Search the copy of the registries, which this also brings up to date",
    permission: "admin",
    query: discoverQuery,
    response: discoverPage,
    run: ({ fleet, query }) => fleet.discover.search(query),
  }),
  operation({
    method: "POST",
    path: "/discover/refresh",
    summary: "Read the registries anew, and look for newer versions of the installed servers",
    permission: "admin",
    // It changes nothing but the copy.
    audit: false,
    run: ({ fleet }) => fleet.discover.refresh(),
  }),
  operation({
    method: "GET",
    path: "/discover/entry",
    summary: "Get an entry, with the ways to install it and the inputs of each",
    permission: "admin",
    query: entryQuery,
    response: entryDetail,
    run: ({ fleet, query }) => fleet.installs.describe(query),
  }),
  operation({
    method: "POST",
    path: "/install-previews",
    summary: "Show the command that an install would run; nothing runs",
    permission: "admin",
    audit: false,
    atHome: true,
    body: installRequest,
    response: installPreview,
    run: ({ fleet, body }) => fleet.installs.preview(body),
  }),
  operation({
    method: "POST",
    path: "/installs",
    summary: "Install what a preview showed, in the background; the server is saved once it has run",
    permission: "admin",
    atHome: true,
    body: installInput,
    response: installView,
    status: 201,
    async run({ fleet, actor, body: { digest, ...request }, audit }) {
      const install = await fleet.installs.start(request, digest, actor.caller);
      audit.note({ target: install.server, details: { entry: request.name, version: install.version } });
      return install;
    },
  }),
  operation({
    method: "GET",
    path: "/installs/{id}",
    summary: "Get the progress of an install that you started",
    permission: "admin",
    atHome: true,
    response: installView,
    run: ({ fleet, params }) => fleet.installs.jobs.withId(params.id).view(),
  }),
  operation({
    method: "DELETE",
    path: "/installs/{id}",
    summary: "Cancel an install",
    permission: "admin",
    atHome: true,
    run: ({ fleet, params }) => fleet.installs.cancel(params.id),
  }),
];

import { pageOf, pageQuery } from "@/lib/contracts/fields";
import { issuerInput, issuerPatch, issuerView, type IssuerView } from "@/lib/contracts/issuer";
import { ISSUER_DEFAULTS } from "@/lib/contracts/issuer-defaults";
import { MASK } from "@/lib/contracts/mask";
import { createIssuer, deleteIssuer, updateIssuer } from "@/lib/inventory/issuers";
import type { Fleet } from "../fleet";
import { operation } from "../operation";
import { mapPage, paginate } from "../paging";

function viewIssuer({ inventory: { snapshot } }: Fleet, name: string): IssuerView {
  const { settings, routeIds, createdAt } = snapshot.issuerNamed(name);
  return {
    name,
    ...ISSUER_DEFAULTS,
    ...settings,
    clientSecret: settings.clientSecret && MASK,
    routes: snapshot.slugsOf(routeIds),
    createdAt: createdAt.toISOString(),
  };
}

export const issuerOperations = [
  operation({
    method: "GET",
    path: "/issuers",
    summary: "List trusted issuers by name",
    permission: "admin",
    query: pageQuery,
    response: pageOf(issuerView),
    run: ({ fleet, query }) =>
      mapPage(
        paginate(fleet.inventory.snapshot.issuers.values(), query, ({ name }) => name),
        ({ name }) => viewIssuer(fleet, name),
      ),
  }),
  operation({
    method: "POST",
    path: "/issuers",
    summary: "Trust an outside issuer's tokens on some routes",
    permission: "admin",
    body: issuerInput,
    response: issuerView,
    status: 201,
    async run({ fleet, body }) {
      await fleet.inventory.write((writer) => createIssuer(writer, body));
      return viewIssuer(fleet, body.name);
    },
  }),
  operation({
    method: "GET",
    path: "/issuers/{name}",
    summary: "Get a trusted issuer",
    permission: "admin",
    response: issuerView,
    run: ({ fleet, params }) => viewIssuer(fleet, params.name),
  }),
  operation({
    method: "PATCH",
    path: "/issuers/{name}",
    summary: "Edit a trusted issuer; a secret that is left out is kept",
    permission: "admin",
    body: issuerPatch,
    response: issuerView,
    async run({ fleet, params, body }) {
      await fleet.inventory.write((writer) => updateIssuer(writer, params.name, body));
      return viewIssuer(fleet, body.name ?? params.name);
    },
  }),
  operation({
    method: "DELETE",
    path: "/issuers/{name}",
    summary: "Stop trusting an issuer, and end its callers' sessions",
    permission: "admin",
    run: ({ fleet, params }) => fleet.inventory.write((writer) => deleteIssuer(writer, params.name)),
  }),
];

import { apiTokenInput, apiTokenView, issuedApiToken, type ApiTokenView } from "@/lib/contracts/api-token";
import { pageOf, pageQuery } from "@/lib/contracts/fields";
import { fieldProblem, notFound } from "@/lib/contracts/problem";
import { createApiToken, deleteApiToken } from "@/lib/inventory/api-tokens";
import type { ApiToken } from "@/lib/inventory/records";
import type { Fleet } from "../fleet";
import { operation } from "../operation";
import { mapPage, paginate } from "../paging";

function viewToken({ inventory }: Fleet, token: ApiToken, uses: Map<string, Date | null>): ApiTokenView {
  const { id, name, role, ownerId, expiresAt, createdAt } = token;
  return {
    id,
    name,
    role,
    owner: inventory.snapshot.users.get(ownerId ?? "")?.email ?? null,
    expiresAt: expiresAt?.toISOString() ?? null,
    lastUsedAt: uses.get(id)?.toISOString() ?? null,
    createdAt: createdAt.toISOString(),
  };
}

async function viewWithId(fleet: Fleet, id: string): Promise<ApiTokenView> {
  const token = fleet.inventory.snapshot.apiTokens.get(id);
  if (!token) throw notFound("API token", id);
  return viewToken(fleet, token, await fleet.tokenUsage.all());
}

export const apiTokenOperations = [
  operation({
    method: "GET",
    path: "/api-tokens",
    summary: "List API tokens, oldest first",
    permission: "admin",
    query: pageQuery,
    response: pageOf(apiTokenView),
    async run({ fleet, query }) {
      const uses = await fleet.tokenUsage.all();
      const page = paginate(
        fleet.inventory.snapshot.apiTokens.values(),
        query,
        ({ createdAt, id }) => `${createdAt.getTime()}-${id}`,
      );
      return mapPage(page, (token) => viewToken(fleet, token, uses));
    },
  }),
  operation({
    method: "POST",
    path: "/api-tokens",
    summary: "Make a token for this API, or for SCIM",
    permission: "admin",
    body: apiTokenInput,
    response: issuedApiToken,
    status: 201,
    async run({ fleet, actor, body }) {
      // Or someone could outlast their own removal with a token that their token has made.
      const ownerId = actor.user?.id ?? actor.token?.ownerId ?? null;
      const end = actor.token?.expiresAt;
      if (end && !(body.expiresAt && Date.parse(body.expiresAt) <= end.getTime()))
        throw fieldProblem(
          "expiresAt",
          `It cannot outlast the token that makes it, which expires at ${end.toISOString()}.`,
        );
      const { id, token } = await fleet.inventory.write((writer) => createApiToken(writer, body, ownerId));
      return { ...(await viewWithId(fleet, id)), token };
    },
  }),
  operation({
    method: "GET",
    path: "/api-tokens/{id}",
    summary: "Get an API token, without its secret",
    permission: "admin",
    response: apiTokenView,
    run: ({ fleet, params }) => viewWithId(fleet, params.id),
  }),
  operation({
    method: "DELETE",
    path: "/api-tokens/{id}",
    summary: "Revoke an API token",
    permission: "admin",
    run: ({ fleet, params }) => fleet.inventory.write((writer) => deleteApiToken(writer, params.id)),
  }),
];

import { z } from "zod";
import { describeApi } from "../openapi";
import { operation, type Operation } from "../operation";
import { accountOperations } from "./account";
import { activityOperations } from "./activity";
import { apiTokenOperations } from "./api-tokens";
import { approvalOperations } from "./approvals";
import { assistantOperations } from "./assistant";
import { auditOperations } from "./audit";
import { catalogOperations } from "./catalog";
import { changeOperations } from "./changes";
import { checkOperations } from "./checks";
import { configOperations } from "./config";
import { connectedAccountOperations } from "./connected-accounts";
import { discoverOperations } from "./discover";
import { groupOperations } from "./groups";
import { healthOperations } from "./health";
import { issuerOperations } from "./issuers";
import { keyOperations } from "./keys";
import { modelProviderOperations } from "./model-providers";
import { oauthOperations } from "./oauth";
import { oauthClientOperations } from "./oauth-clients";
import { personalValueOperations } from "./personal-values";
import { playgroundOperations } from "./playground";
import { routeOperations } from "./routes";
import { sandboxOperations } from "./sandboxes";
import { serverOperations } from "./servers";
import { settingsOperations } from "./settings";
import { statusOperations } from "./status";
import { upgradeOperations } from "./upgrades";
import { usageOperations } from "./usage";
import { userOperations } from "./users";
import { ruleOperations } from "./rules";

export const OPERATIONS: Operation[] = [
  ...serverOperations,
  ...sandboxOperations,
  ...discoverOperations,
  ...upgradeOperations,
  ...checkOperations,
  ...healthOperations,
  ...changeOperations,
  ...routeOperations,
  ...ruleOperations,
  ...approvalOperations,
  ...keyOperations,
  ...oauthClientOperations,
  ...oauthOperations,
  ...issuerOperations,
  ...connectedAccountOperations,
  ...personalValueOperations,
  ...userOperations,
  ...groupOperations,
  ...apiTokenOperations,
  ...catalogOperations,
  ...configOperations,
  ...playgroundOperations,
  ...assistantOperations,
  ...modelProviderOperations,
  ...activityOperations,
  ...usageOperations,
  ...auditOperations,
  ...settingsOperations,
  ...statusOperations,
  ...accountOperations,
  operation({
    method: "GET",
    path: "/openapi.json",
    summary: "Get this document",
    permission: "anyone",
    response: z.record(z.string(), z.unknown()),
    run: ({ baseUrl }): Record<string, unknown> => describeApi(OPERATIONS, baseUrl),
  }),
];

import { z } from "zod";
import { describeApi } from "../openapi";
import { operation, type Operation } from "../operation";
import { accountOperations } from "./account";
import { activityOperations } from "./activity";
import { catalogOperations } from "./catalog";
import { configOperations } from "./config";
import { keyOperations } from "./keys";
import { playgroundOperations } from "./playground";
import { routeOperations } from "./routes";
import { serverOperations } from "./servers";
import { settingsOperations } from "./settings";

export const OPERATIONS: Operation[] = [
  ...serverOperations,
  ...routeOperations,
  ...keyOperations,
  ...catalogOperations,
  ...configOperations,
  ...playgroundOperations,
  ...activityOperations,
  ...settingsOperations,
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

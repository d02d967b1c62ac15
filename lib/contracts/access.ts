import { z } from "zod";
import { memberSource } from "./group";

export const accessView = z
  .object({
    groups: z.array(z.object({ name: z.string(), source: memberSource })),
    providerGroups: z.array(z.string()).describe("The provider's claim at their last single sign-on."),
    scopes: z.array(z.string()).nullable().describe("The only scopes that they may hold. Null for no cap."),
    cappedBy: z.array(z.string()).describe("The groups that set those."),
    routes: z.array(
      z.object({
        slug: z.string(),
        grants: z.array(z.string()).describe("`role:admin`, `user`, `group:<name>`, or `public`."),
        tools: z.number().describe("How many they may call."),
        beyondCap: z
          .array(z.object({ name: z.string(), scopes: z.array(z.string()) }))
          .describe("Tools that need a scope which they may not hold."),
        credentials: z
          .array(z.object({ server: z.string(), holder: z.string().nullable() }))
          .describe("For each server that needs a person's own: `me`, `group:<name>`, or null while there is none."),
      }),
    ),
  })
  .meta({ id: "Access" });
export type AccessView = z.output<typeof accessView>;

import { z } from "zod";

const apiCredential = z.object({
  scheme: z.string().describe("Its name in the description."),
  description: z.string(),
  kind: z.enum(["header", "query", "cookie", "basic", "authorization_code", "client_credentials"]),
  name: z.string().optional().describe("Of the header, the query parameter or the cookie."),
  prefix: z.string().optional().describe("What stands before a header's value, such as `Bearer`."),
  issuer: z.string().optional(),
  authorizationUrl: z.string().optional(),
  tokenUrl: z.string().optional(),
  scope: z.string().optional().describe("What the chosen operations need."),
});
export type ApiCredential = z.output<typeof apiCredential>;

export const openApiPreview = z.object({
  title: z.string(),
  baseUrl: z.string().nullable(),
  security: z.array(z.array(apiCredential)).describe("The ways to authenticate, each with all that it needs."),
  operations: z.array(
    z.object({
      name: z.string().describe("The name of its tool."),
      method: z.string(),
      path: z.string(),
      origin: z.string().optional().describe("Where it is sent, if not to the base URL's origin."),
      summary: z.string(),
      tags: z.array(z.string()),
      isChosen: z.boolean().describe("Whether `operations` selects it."),
      problem: z.string().nullable().describe("Why it cannot become a tool."),
    }),
  ),
});
export type OpenApiPreview = z.output<typeof openApiPreview>;

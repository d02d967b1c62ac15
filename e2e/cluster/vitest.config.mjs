import base from "../../vitest.config.ts";

const protocol = (names) => names.map((name) => `e2e/protocol/${name}.test.ts`);
const onTwoNodes = { TEST_REDIS_URL: process.env.TEST_REDIS_SERVER };

const config = {
  ...base,
  test: {
    ...base.test,
    projects: [
      { name: "cluster", include: ["e2e/cluster/*.test.ts"], env: onTwoNodes },
      {
        name: "postgres",
        include: [
          "lib/{activity,oauth}/*.test.ts",
          "lib/inventory/inventory.test.ts",
          ...protocol(["admin-api", "audit", "config", "saved-data"]),
        ],
      },
      // The same tests as on one machine, with each request landing on the other node than the last.
      {
        name: "two nodes",
        include: protocol([
          "access",
          "alerts",
          "approvals",
          "assistant",
          "checks",
          "result-rules",
          "fleet-server",
          "discover",
          "upgrades",
          "groups",
          "keys",
          "personal-values",
          "roles",
          "scim",
          "limits",
          "messages",
          "oauth-discovery",
          "oauth-grants",
          "oauth-routes",
          "oauth-registration",
          "provider-tokens",
          "questions",
          "review",
          "sessions",
          "team",
          "upstream-oauth",
          "usage",
          "contract",
        ]),
        env: onTwoNodes,
      },
    ].map((test) => ({ extends: true, test })),
  },
};

export default config;

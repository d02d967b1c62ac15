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
          ...protocol(["admin-api", "argument-rules", "audit", "config", "saved-data"]),
        ],
      },
      // The same tests as on one machine, with each request landing on the other node than the last.
      {
        name: "two nodes",
        include: protocol([
          ...["alerts", "approvals", "checks", "discover", "result-rules", "fleet-server", "keys"],
          ...[
            "personal-values",
            "scim",
            "limits",
            "oauth-grants",
            "questions",
            "review",
            "sessions",
            "upstream-oauth",
            "usage",
          ],
        ]),
        env: onTwoNodes,
      },
      // These depend least on what nodes share, or take longest. Only `.ci/run --all` has them.
      {
        name: "more",
        include: protocol([
          ...["access", "assistant", "groups", "roles", "messages", "team", "contract"],
          ...["oauth-discovery", "oauth-routes", "oauth-registration", "provider-tokens", "upgrades"],
        ]),
        env: onTwoNodes,
      },
    ].map((test) => ({ extends: true, test })),
  },
};

export default config;

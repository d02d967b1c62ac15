import { readdirSync, readFileSync } from "node:fs";
import js from "@eslint/js";
import next from "eslint-config-next/core-web-vitals";
import { defineConfig, globalIgnores } from "eslint/config";
import globals from "globals";
import typescript from "typescript-eslint";

/** The folders of lib/. Each may import only those after it. */
const LAYERS = [
  "cli",
  "demo",
  "server",
  "endpoint",
  "api",
  "embeddings",
  "assistant",
  "registry",
  "checks",
  "oauth",
  "plugins",
  "telemetry",
  "mediator",
  "guards",
  "alerts",
  "access",
  "upstream",
  "activity",
  "inventory",
  "argument-rules",
  "client-config",
  "openapi",
  "search",
  "cluster",
  "network",
  "store",
  "workers",
  "protocol",
  "contracts",
];
/** These use nothing of Node, so the browser may have them. */
const PURE = [
  "contracts/",
  "protocol/(apps|json|json-pointer|schema-faults|revisions|catalog|mirrored-headers)$",
  "client-config/(clients?|command-line)$",
];
/** Zod would be a third of each page's script. */
const WITH_ZOD = readdirSync(new URL("lib/contracts", import.meta.url))
  .filter((file) => readFileSync(new URL(`lib/contracts/${file}`, import.meta.url), "utf8").includes("import { z }"))
  .map((file) => ({
    name: `@/lib/contracts/${file.replace(/\.ts$/, "")}`,
    allowTypeImports: true,
    message: "This would bring Zod into the browser. Move what you need to a module without it.",
  }));
const TESTS = ["**/*.test.ts", "e2e/**"];

const noNext = { regex: "^next(-auth)?(/|$)", message: "Only lib/server and app/ know of Next." };
const noPrisma = {
  regex: "^@prisma/|^@libsql/|^pg$|/store/(database|generated|postgres)",
  message: "A call never touches the database.",
};

function layerRules(layer, at) {
  const higher = [...LAYERS.slice(0, at).map((one) => `@/lib/${one}/`), "@/app/", "@/components/"];
  const patterns = [
    { regex: `^(${higher.join("|")})`, message: `Imports run down the list: ${LAYERS.join(", ")}.` },
    { regex: `^(\\.\\./)+(${LAYERS.join("|")})/`, message: "Import another folder of lib/ as @/lib/…" },
    ...(layer === "server" ? [] : [noNext]),
    ...(["endpoint", "mediator", "upstream"].includes(layer) ? [noPrisma] : []),
  ];
  return { files: [`lib/${layer}/**`], ignores: TESTS, rules: { "no-restricted-imports": ["error", { patterns }] } };
}

function mayImportOnly(allowed, message) {
  return {
    "no-restricted-imports": ["error", { patterns: [{ regex: `^(@/lib/(?!${allowed.join("|")})|node:)`, message }] }],
  };
}

export default defineConfig(
  globalIgnores([
    ".next",
    "dist",
    ".dev",
    ".dev-data",
    "lib/store/generated",
    "prisma/clients",
    "next-env.d.ts",
    "test-results",
    "playwright-report",
    "e2e/interop/.cache",
    "bench/peers/.venv",
  ]),
  js.configs.recommended,
  {
    // Tests and benchmarks hold functions that run in a page.
    languageOptions: { globals: { ...globals.node, ...globals.browser } },
    rules: { eqeqeq: ["error", "smart"] },
  },
  {
    files: ["{app,components}/**/*.{ts,tsx}"],
    extends: [next],
    // The only images are data URLs from servers, which have nothing to optimise.
    rules: { "@next/next/no-img-element": "off" },
  },
  { files: ["**/*.{ts,tsx}"], extends: [typescript.configs.recommended] },
  {
    files: ["{app,components,lib}/**/*.{ts,tsx}"],
    ignores: TESTS,
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/explicit-module-boundary-types": "error",
      "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_", ignoreRestSiblings: true }],
      "no-restricted-properties": [
        "error",
        { object: "process", property: "env", message: "Use lib/server/settings.ts." },
      ],
    },
  },
  { files: ["lib/server/settings.ts"], rules: { "no-restricted-properties": "off" } },
  ...LAYERS.map(layerRules),
  {
    files: ["{app,components}/**"],
    ignores: TESTS,
    rules: mayImportOnly(PURE, "Browser code imports only pure modules."),
  },
  {
    files: ["{app,components}/**"],
    ignores: [...TESTS, "app/auth.ts"],
    rules: { "@typescript-eslint/no-restricted-imports": ["error", { paths: WITH_ZOD }] },
  },
  {
    files: ["app/auth.ts", "app/api/**", "app/(entry)/**/page.tsx"],
    rules: mayImportOnly([...PURE, "api/backend$"], "Reach the server only through lib/api/backend."),
  },
);

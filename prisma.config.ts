import { defineConfig } from "prisma/config";

// `prisma generate` only checks that a schema engine exists. Naming any file here saves its download.
process.env.PRISMA_SCHEMA_ENGINE_BINARY ??= process.execPath;

export default defineConfig({ schema: "prisma/schema.prisma" });

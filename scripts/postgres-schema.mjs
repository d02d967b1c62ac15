// There is one hand-written Prisma schema. PostgreSQL's is derived from it.
import { readFileSync } from "node:fs";

export function postgresSchema() {
  return readFileSync(new URL("../prisma/schema.prisma", import.meta.url), "utf8")
    .replace('provider = "sqlite"', 'provider = "postgresql"')
    .replace('"../lib/store/generated"', '"./postgres"');
}

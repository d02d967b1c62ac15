-- AlterTable
ALTER TABLE "ToolRule" ADD COLUMN "approval" BOOLEAN;

-- CreateTable
CREATE TABLE "Trust" (
    "serverId" TEXT NOT NULL PRIMARY KEY,
    "content" TEXT NOT NULL,
    CONSTRAINT "Trust_serverId_fkey" FOREIGN KEY ("serverId") REFERENCES "Server" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

-- CreateTable
CREATE TABLE "DefinitionChange" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "serverId" TEXT NOT NULL,
    "kind" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "before" TEXT,
    "after" TEXT,
    "digest" TEXT NOT NULL,
    "chars" INTEGER NOT NULL,
    "seenBy" TEXT,
    "seenAt" DATETIME NOT NULL,
    "state" TEXT NOT NULL,
    "decidedBy" TEXT,
    "decidedAt" DATETIME,
    CONSTRAINT "DefinitionChange_serverId_fkey" FOREIGN KEY ("serverId") REFERENCES "Server" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

-- CreateTable
CREATE TABLE "AuditEvent" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "time" DATETIME NOT NULL,
    "actorId" TEXT NOT NULL,
    "actorName" TEXT NOT NULL,
    "address" TEXT,
    "action" TEXT NOT NULL,
    "target" TEXT,
    "outcome" TEXT NOT NULL,
    "details" TEXT
);

-- RedefineTables
PRAGMA defer_foreign_keys=ON;
PRAGMA foreign_keys=OFF;
CREATE TABLE "new_Route" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "slug" TEXT NOT NULL,
    "description" TEXT NOT NULL,
    "access" TEXT NOT NULL,
    "auth" TEXT NOT NULL,
    "keyHeader" TEXT,
    "prefix" BOOLEAN NOT NULL,
    "mode" TEXT NOT NULL DEFAULT 'all',
    "logPayloads" BOOLEAN NOT NULL,
    "holdDestructive" BOOLEAN NOT NULL DEFAULT false,
    "rateLimit" TEXT,
    "createdAt" DATETIME NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "updatedAt" DATETIME NOT NULL
);
INSERT INTO "new_Route" ("access", "auth", "createdAt", "description", "id", "keyHeader", "logPayloads", "mode", "prefix", "slug", "updatedAt") SELECT "access", "auth", "createdAt", "description", "id", "keyHeader", "logPayloads", "mode", "prefix", "slug", "updatedAt" FROM "Route";
DROP TABLE "Route";
ALTER TABLE "new_Route" RENAME TO "Route";
CREATE UNIQUE INDEX "Route_slug_key" ON "Route"("slug");
CREATE TABLE "new_Server" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "name" TEXT NOT NULL,
    "description" TEXT NOT NULL,
    "enabled" BOOLEAN NOT NULL,
    "type" TEXT,
    "target" TEXT NOT NULL,
    "protocol" TEXT NOT NULL,
    "isolation" TEXT NOT NULL,
    "forwardRoots" BOOLEAN NOT NULL,
    "timeoutMs" INTEGER NOT NULL,
    "idleMs" INTEGER NOT NULL,
    "review" TEXT NOT NULL DEFAULT 'off',
    "maxCalls" INTEGER,
    "createdAt" DATETIME NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "updatedAt" DATETIME NOT NULL
);
INSERT INTO "new_Server" ("createdAt", "description", "enabled", "forwardRoots", "id", "idleMs", "isolation", "name", "protocol", "target", "timeoutMs", "type", "updatedAt") SELECT "createdAt", "description", "enabled", "forwardRoots", "id", "idleMs", "isolation", "name", "protocol", "target", "timeoutMs", "type", "updatedAt" FROM "Server";
DROP TABLE "Server";
ALTER TABLE "new_Server" RENAME TO "Server";
CREATE UNIQUE INDEX "Server_name_key" ON "Server"("name");
PRAGMA foreign_keys=ON;
PRAGMA defer_foreign_keys=OFF;

-- CreateIndex
CREATE INDEX "DefinitionChange_serverId_id_idx" ON "DefinitionChange"("serverId", "id");

-- CreateIndex
CREATE INDEX "DefinitionChange_state_idx" ON "DefinitionChange"("state");

-- CreateIndex
CREATE INDEX "AuditEvent_time_idx" ON "AuditEvent"("time");

-- AlterTable
ALTER TABLE "Call" ADD COLUMN "details" TEXT;
ALTER TABLE "Call" ADD COLUMN "heldMs" REAL;
ALTER TABLE "Call" ADD COLUMN "resultBytes" INTEGER;
ALTER TABLE "Call" ADD COLUMN "userEmail" TEXT;

-- CreateTable
CREATE TABLE "StatusChange" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "serverId" TEXT NOT NULL,
    "time" DATETIME NOT NULL,
    "status" TEXT NOT NULL,
    "cause" TEXT,
    CONSTRAINT "StatusChange_serverId_fkey" FOREIGN KEY ("serverId") REFERENCES "Server" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

-- CreateTable
CREATE TABLE "UsageRollup" (
    "span" INTEGER NOT NULL,
    "start" BIGINT NOT NULL,
    "server" TEXT NOT NULL,
    "tool" TEXT NOT NULL,
    "route" TEXT NOT NULL,
    "user" TEXT NOT NULL,
    "userId" TEXT NOT NULL,
    "callerId" TEXT NOT NULL,
    "client" TEXT NOT NULL,
    "callerName" TEXT NOT NULL,
    "calls" BIGINT NOT NULL,
    "errors" BIGINT NOT NULL,
    "denied" BIGINT NOT NULL,
    "totalMs" REAL NOT NULL,
    "maxMs" REAL NOT NULL,
    "totalBytes" BIGINT NOT NULL,
    "maxBytes" BIGINT NOT NULL,

    PRIMARY KEY ("span", "start", "server", "tool", "route", "user", "userId", "callerId", "client")
);

-- The skip index gains times, people and callers. It is derived from the log, and is built again in the background.
DELETE FROM "CallBlock";
ALTER TABLE "CallBlock" ADD COLUMN "earliest" BIGINT NOT NULL DEFAULT 0;
ALTER TABLE "CallBlock" ADD COLUMN "latest" BIGINT NOT NULL DEFAULT 0;
CREATE INDEX "CallBlock_latest_earliest_firstId_lastId_idx" ON "CallBlock"("latest", "earliest", "firstId", "lastId");

-- AlterTable
ALTER TABLE "Server" ADD COLUMN "tags" TEXT NOT NULL DEFAULT '';

-- CreateIndex
CREATE INDEX "StatusChange_serverId_id_idx" ON "StatusChange"("serverId", "id");

-- CreateTable
CREATE TABLE "ServerVersion" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "serverId" TEXT NOT NULL,
    "content" TEXT NOT NULL,
    "savedAt" DATETIME NOT NULL,
    "replacedAt" DATETIME NOT NULL,
    CONSTRAINT "ServerVersion_serverId_fkey" FOREIGN KEY ("serverId") REFERENCES "Server" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

-- CreateTable
CREATE TABLE "Check" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "name" TEXT NOT NULL,
    "serverId" TEXT,
    "routeId" TEXT,
    "tool" TEXT NOT NULL,
    "content" TEXT NOT NULL,
    "intervalSeconds" INTEGER,
    "unattended" BOOLEAN NOT NULL,
    "ownerId" TEXT,
    "createdAt" DATETIME NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "ranAt" DATETIME,
    "state" TEXT,
    "lastRun" TEXT,
    "reachedId" TEXT,
    CONSTRAINT "Check_serverId_fkey" FOREIGN KEY ("serverId") REFERENCES "Server" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
    CONSTRAINT "Check_routeId_fkey" FOREIGN KEY ("routeId") REFERENCES "Route" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

-- CreateTable
CREATE TABLE "RegistryEntry" (
    "registry" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "version" TEXT NOT NULL,
    "isLatest" BOOLEAN NOT NULL,
    "status" TEXT NOT NULL,
    "heading" TEXT NOT NULL,
    "words" TEXT NOT NULL,
    "seenAt" TEXT NOT NULL,
    "publishedAt" TEXT,
    "title" TEXT,
    "description" TEXT NOT NULL,
    "statusMessage" TEXT,
    "content" TEXT NOT NULL,

    PRIMARY KEY ("registry", "name", "version")
);

-- CreateIndex
CREATE INDEX "ServerVersion_serverId_id_idx" ON "ServerVersion"("serverId", "id");

-- CreateIndex
CREATE INDEX "Check_serverId_idx" ON "Check"("serverId");

-- CreateIndex
CREATE INDEX "Check_routeId_idx" ON "Check"("routeId");

-- AlterTable
ALTER TABLE "User" ADD COLUMN     "providerGroups" TEXT,
ADD COLUMN     "scimAttributes" TEXT,
ADD COLUMN     "scimName" TEXT,
ADD COLUMN     "ssoTokens" TEXT;

-- CreateTable
CREATE TABLE "Group" (
    "id" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "scopes" TEXT,
    "providerGroups" TEXT NOT NULL,
    "externalId" TEXT,
    "createdAt" TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "Group_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "GroupRoute" (
    "groupId" TEXT NOT NULL,
    "routeId" TEXT NOT NULL,

    CONSTRAINT "GroupRoute_pkey" PRIMARY KEY ("groupId","routeId")
);

-- CreateTable
CREATE TABLE "GroupMember" (
    "userId" TEXT NOT NULL,
    "groupId" TEXT NOT NULL,
    "source" TEXT NOT NULL,

    CONSTRAINT "GroupMember_pkey" PRIMARY KEY ("userId","groupId")
);

-- CreateTable
CREATE TABLE "PersonalValues" (
    "id" TEXT NOT NULL,
    "serverId" TEXT NOT NULL,
    "userId" TEXT,
    "keyId" TEXT,
    "groupId" TEXT,
    "content" TEXT NOT NULL,
    "updatedAt" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "PersonalValues_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "ApiToken" (
    "id" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "role" TEXT NOT NULL,
    "secretHash" TEXT NOT NULL,
    "ownerId" TEXT,
    "expiresAt" TIMESTAMP(3),
    "lastUsedAt" TIMESTAMP(3),
    "createdAt" TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "ApiToken_pkey" PRIMARY KEY ("id")
);

-- CreateIndex
CREATE UNIQUE INDEX "Group_name_key" ON "Group"("name");

-- CreateIndex
CREATE INDEX "GroupRoute_routeId_idx" ON "GroupRoute"("routeId");

-- CreateIndex
CREATE INDEX "GroupMember_groupId_idx" ON "GroupMember"("groupId");

-- CreateIndex
CREATE INDEX "PersonalValues_serverId_idx" ON "PersonalValues"("serverId");

-- CreateIndex
CREATE INDEX "PersonalValues_userId_idx" ON "PersonalValues"("userId");

-- CreateIndex
CREATE INDEX "PersonalValues_keyId_idx" ON "PersonalValues"("keyId");

-- CreateIndex
CREATE INDEX "PersonalValues_groupId_idx" ON "PersonalValues"("groupId");

-- CreateIndex
CREATE INDEX "ApiToken_ownerId_idx" ON "ApiToken"("ownerId");

-- CreateIndex
CREATE UNIQUE INDEX "User_scimName_key" ON "User"("scimName");

-- AddForeignKey
ALTER TABLE "GroupRoute" ADD CONSTRAINT "GroupRoute_groupId_fkey" FOREIGN KEY ("groupId") REFERENCES "Group"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "GroupRoute" ADD CONSTRAINT "GroupRoute_routeId_fkey" FOREIGN KEY ("routeId") REFERENCES "Route"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "GroupMember" ADD CONSTRAINT "GroupMember_userId_fkey" FOREIGN KEY ("userId") REFERENCES "User"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "GroupMember" ADD CONSTRAINT "GroupMember_groupId_fkey" FOREIGN KEY ("groupId") REFERENCES "Group"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "PersonalValues" ADD CONSTRAINT "PersonalValues_serverId_fkey" FOREIGN KEY ("serverId") REFERENCES "Server"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "PersonalValues" ADD CONSTRAINT "PersonalValues_userId_fkey" FOREIGN KEY ("userId") REFERENCES "User"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "PersonalValues" ADD CONSTRAINT "PersonalValues_keyId_fkey" FOREIGN KEY ("keyId") REFERENCES "Key"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "PersonalValues" ADD CONSTRAINT "PersonalValues_groupId_fkey" FOREIGN KEY ("groupId") REFERENCES "Group"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "ApiToken" ADD CONSTRAINT "ApiToken_ownerId_fkey" FOREIGN KEY ("ownerId") REFERENCES "User"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- The new tables of the inventory join the feed. lib/inventory/changed-rows.ts has this list too.
DROP TRIGGER "_announce" ON "User";

DO $$
DECLARE watched RECORD;
BEGIN
    FOR watched IN SELECT * FROM (VALUES
        ('User', 'OF "email", "role", "enabled", "ssoSubject", "providerGroups"', '''user'', ''id'''),
        ('GroupMember', '', '''user'', ''userId'''),
        ('Group', '', '''group'', ''id'''),
        ('GroupRoute', '', '''group'', ''groupId'''),
        ('PersonalValues', '', '''values'', ''id'''),
        ('ApiToken', 'OF "name"', '''api-token'', ''id''')
    ) AS "tables" ("name", "columns", "arguments") LOOP
        EXECUTE format(
            'CREATE TRIGGER "_announce" AFTER INSERT OR UPDATE %s OR DELETE ON %I FOR EACH ROW EXECUTE FUNCTION "_announce_row"(%s)',
            watched."columns", watched."name", watched."arguments"
        );
    END LOOP;
END $$;

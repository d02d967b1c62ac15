-- What nodes need to work together. Prisma does not know these tables; lib/cluster reads them.

CREATE TABLE "_nodes" (
    "id" TEXT PRIMARY KEY,
    "name" TEXT NOT NULL,
    "url" TEXT NOT NULL,
    "joinedAt" TIMESTAMPTZ NOT NULL DEFAULT now(),
    "seenAt" TIMESTAMPTZ NOT NULL DEFAULT now()
);

CREATE TABLE "_homes" (
    "callerId" TEXT PRIMARY KEY,
    "nodeId" TEXT NOT NULL REFERENCES "_nodes" ON DELETE CASCADE
);
CREATE INDEX "_homes_nodeId_idx" ON "_homes" ("nodeId");

-- Filled by triggers, so that an entry commits with its change, cascades included.
CREATE TABLE "_feed" (
    "transaction" XID8 NOT NULL DEFAULT pg_current_xact_id(),
    "topic" TEXT NOT NULL,
    "key" TEXT NOT NULL,
    "time" TIMESTAMPTZ NOT NULL DEFAULT now()
);
CREATE INDEX "_feed_transaction_idx" ON "_feed" ("transaction");

-- Takes the topic, and for a trigger on rows the column that names the row.
CREATE FUNCTION "_announce"() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO "_feed" ("topic", "key") VALUES (
        TG_ARGV[0],
        CASE WHEN TG_NARGS = 1 THEN '' WHEN TG_OP = 'DELETE' THEN to_jsonb(OLD) ->> TG_ARGV[1] ELSE to_jsonb(NEW) ->> TG_ARGV[1] END
    );
    RETURN NULL;
END $$;

DO $$
DECLARE name TEXT;
BEGIN
    FOREACH name IN ARRAY ARRAY['Server', 'Route', 'RouteServer', 'ToolRule', 'KeyRoute', 'UserRoute', 'Issuer', 'IssuerRoute'] LOOP
        EXECUTE format('CREATE TRIGGER "_announce" AFTER INSERT OR UPDATE OR DELETE ON %I EXECUTE FUNCTION "_announce"(''registry'')', name);
    END LOOP;
END $$;

-- Not for the columns that change with mere use.
CREATE TRIGGER "_announce" AFTER INSERT OR UPDATE OF "name", "secretHash", "scopes", "ownerId", "expiresAt" OR DELETE ON "Key"
    EXECUTE FUNCTION "_announce"('registry');
CREATE TRIGGER "_announce" AFTER INSERT OR UPDATE OF "email", "role", "enabled" OR DELETE ON "User"
    EXECUTE FUNCTION "_announce"('registry');
CREATE TRIGGER "_announce" AFTER INSERT OR UPDATE ON "Setting"
    FOR EACH ROW WHEN (NEW."name" = 'policy') EXECUTE FUNCTION "_announce"('registry');

CREATE TRIGGER "_announce" AFTER INSERT OR DELETE ON "AccessToken"
    FOR EACH ROW EXECUTE FUNCTION "_announce"('token', 'id');
CREATE TRIGGER "_announce" AFTER DELETE ON "OAuthGrant"
    FOR EACH ROW EXECUTE FUNCTION "_announce"('grant', 'id');
CREATE TRIGGER "_announce" AFTER DELETE ON "OAuthClient"
    FOR EACH ROW EXECUTE FUNCTION "_announce"('client', 'id');
CREATE TRIGGER "_announce" AFTER INSERT OR UPDATE OR DELETE ON "SigningKey"
    FOR EACH ROW EXECUTE FUNCTION "_announce"('signing-key');
CREATE TRIGGER "_announce" AFTER INSERT OR UPDATE OR DELETE ON "ConnectedAccount"
    FOR EACH ROW EXECUTE FUNCTION "_announce"('account', 'id');
CREATE TRIGGER "_announce" AFTER INSERT OR UPDATE OR DELETE ON "ServerClient"
    FOR EACH ROW EXECUTE FUNCTION "_announce"('server-client', 'serverId');
CREATE TRIGGER "_announce" AFTER INSERT OR UPDATE ON "Catalog"
    FOR EACH ROW EXECUTE FUNCTION "_announce"('catalog', 'serverId');
CREATE TRIGGER "_announce" AFTER INSERT OR UPDATE OR DELETE ON "Trust"
    FOR EACH ROW EXECUTE FUNCTION "_announce"('trust', 'serverId');
CREATE TRIGGER "_announce" AFTER INSERT OR UPDATE OR DELETE ON "DefinitionChange"
    EXECUTE FUNCTION "_announce"('change');

-- CreateTable
CREATE TABLE "LatencyRollup" (
    "span" INTEGER NOT NULL,
    "start" BIGINT NOT NULL,
    "bin" INTEGER NOT NULL,
    "calls" BIGINT NOT NULL,
    "errors" BIGINT NOT NULL,
    "totalMs" REAL NOT NULL,

    PRIMARY KEY ("span", "start", "bin")
);

-- CreateTable
CREATE TABLE "FlowRollup" (
    "span" INTEGER NOT NULL,
    "start" BIGINT NOT NULL,
    "client" TEXT NOT NULL,
    "route" TEXT NOT NULL,
    "server" TEXT NOT NULL,
    "calls" BIGINT NOT NULL,
    "errors" BIGINT NOT NULL,
    "totalMs" REAL NOT NULL,

    PRIMARY KEY ("span", "start", "client", "route", "server")
);

-- CreateTable
CREATE TABLE "ToolRollup" (
    "span" INTEGER NOT NULL,
    "start" BIGINT NOT NULL,
    "server" TEXT NOT NULL,
    "tool" TEXT NOT NULL,
    "calls" BIGINT NOT NULL,
    "errors" BIGINT NOT NULL,
    "totalMs" REAL NOT NULL,

    PRIMARY KEY ("span", "start", "server", "tool")
);

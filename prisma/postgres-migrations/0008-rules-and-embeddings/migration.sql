-- AlterTable
ALTER TABLE "Route" ADD COLUMN     "results" TEXT;

-- AlterTable
ALTER TABLE "ToolRule" ADD COLUMN     "approvalWhen" TEXT,
ADD COLUMN     "arguments" TEXT;

-- CreateTable
CREATE TABLE "Embedding" (
    "model" TEXT NOT NULL,
    "key" TEXT NOT NULL,
    "vector" TEXT NOT NULL,
    "savedAt" TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "Embedding_pkey" PRIMARY KEY ("model","key")
);

-- CreateIndex
CREATE INDEX "Embedding_savedAt_idx" ON "Embedding"("savedAt");

import type { Prisma } from "./generated/client";

export async function readSetting(database: Prisma.TransactionClient, name: string): Promise<string | undefined> {
  return (await database.setting.findUnique({ where: { name } }))?.value;
}

export async function saveSetting(database: Prisma.TransactionClient, name: string, value: string): Promise<void> {
  await database.setting.upsert({ where: { name }, create: { name, value }, update: { value } });
}

import type { EntryKind } from "@/lib/contracts/catalog";

export const KIND_TITLES: Record<EntryKind, string> = {
  tools: "Tools",
  prompts: "Prompts",
  resources: "Resources",
  resourceTemplates: "Templates",
};

import type { ReactNode } from "react";
import type { EntrySummary } from "@/lib/contracts/catalog";
import { Badge } from "../ui/badge";

export function EffectBadge({ effect }: Pick<EntrySummary, "effect">): ReactNode {
  return effect && <Badge tone={effect === "destructive" ? "warn" : "neutral"}>{effect}</Badge>;
}

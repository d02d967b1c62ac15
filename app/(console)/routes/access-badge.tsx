import type { ReactNode } from "react";
import { Badge } from "@/components/ui/badge";
import type { RouteView } from "@/lib/contracts/route";

const TITLES = { protected: "Protected", "public-list": "Public list", public: "Public" };

export function AccessBadge({ access }: Pick<RouteView, "access">): ReactNode {
  return <Badge tone={access === "public" ? "warn" : "neutral"}>{TITLES[access]}</Badge>;
}

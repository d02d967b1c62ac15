import type { ReactNode } from "react";
import { api } from "@/components/data/api";
import { useApi } from "@/components/data/queries";
import { useAction } from "@/components/data/use-action";
import { plural } from "@/components/format";
import { Button } from "@/components/ui/button";
import { Card, Toolbar } from "@/components/ui/page";

export function TerminalsCard(): ReactNode {
  const { count = 0 } = useApi<{ count: number }>("/account/terminals", ["audit"]).data ?? {};
  const ending = useAction(() => api("DELETE", "/account/terminals"));
  if (count === 0) return null;
  return (
    <Card title="Terminals" padded>
      <Toolbar>
        <p className="flex-1 text-muted">You have signed in {plural(count, "terminal")} with mcp-fleet login.</p>
        <Button busy={ending.isPending} onClick={() => ending.mutate()}>
          Sign all out
        </Button>
      </Toolbar>
    </Card>
  );
}

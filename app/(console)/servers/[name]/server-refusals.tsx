import type { ReactNode } from "react";
import { toast } from "sonner";
import { api } from "@/components/data/api";
import { useApi } from "@/components/data/queries";
import { useAction } from "@/components/data/use-action";
import { RefusalList } from "@/components/sandbox/refusal-list";
import type { Sandbox, SandboxRefusal } from "@/lib/contracts/sandbox";
import { withGrant } from "@/lib/contracts/sandbox-grants";

export function ServerRefusals({ name, sandbox }: { name: string; sandbox: Sandbox }): ReactNode {
  const refusals =
    useApi<{ items: SandboxRefusal[] }>(`/servers/${name}/sandbox-refusals`, ["servers"]).data?.items ?? [];
  const allowing = useAction(async (refusal: SandboxRefusal) => {
    await api("PATCH", `/servers/${name}`, { sandbox: withGrant(sandbox, refusal) });
    toast(`Allowed ${refusal.grant}. The server restarts with it.`);
  });
  return <RefusalList refusals={refusals} onAllow={allowing.mutate} busy={allowing.isPending} />;
}

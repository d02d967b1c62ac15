import { Compass } from "lucide-react";
import type { ReactNode } from "react";
import { ButtonLink } from "@/components/ui/button";
import { Empty } from "@/components/ui/empty";

export default function NotFound(): ReactNode {
  return (
    <main className="grid min-h-dvh place-items-center">
      <title>Not found · MCP Fleet</title>
      <Empty icon={Compass} title="There is no such page" action={<ButtonLink href="/">Go to the overview</ButtonLink>}>
        The link may be old or mistyped.
      </Empty>
    </main>
  );
}

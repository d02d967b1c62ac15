"use client";

import { signIn } from "next-auth/react";
import type { ReactNode } from "react";
import { useAction } from "@/components/data/use-action";
import { Button } from "@/components/ui/button";

export function SsoButton({ title, next }: { title: string; next: string }): ReactNode {
  const leaving = useAction(() => signIn("sso", { redirectTo: next }));
  return (
    <Button busy={leaving.isPending} onClick={() => leaving.mutate()}>
      Continue with {title}
    </Button>
  );
}

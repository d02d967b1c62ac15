"use client";

import { signOut } from "next-auth/react";
import { useRef, type ReactNode } from "react";
import { useAction } from "@/components/data/use-action";
import { Button } from "@/components/ui/button";
import { Heading } from "../heading";

export function LogoutForm({ xsrf }: { xsrf: string }): ReactNode {
  const yes = useRef<HTMLButtonElement>(null);
  const leaving = useAction(() => signOut({ redirect: false }).then(() => yes.current?.click()));
  return (
    <form method="post" action="/oauth/logout/confirm" className="grid gap-4">
      <input type="hidden" name="xsrf" value={xsrf} />
      <Heading title="Sign out of MCP Fleet?">
        Clients that you have allowed keep their access until you revoke it in Settings.
      </Heading>
      <div className="grid grid-cols-2 gap-2">
        <Button type="submit">Stay signed in</Button>
        <Button variant="primary" busy={leaving.isPending} onClick={() => leaving.mutate()}>
          Sign out
        </Button>
      </div>
      <button ref={yes} hidden type="submit" name="logout" value="yes" />
    </form>
  );
}

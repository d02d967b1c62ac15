"use client";

import clsx from "clsx";
import { ArrowRight, Check } from "lucide-react";
import type { ReactNode } from "react";
import { api } from "@/components/data/api";
import { useRoutes, useServers } from "@/components/data/queries";
import { useAction } from "@/components/data/use-action";
import { useUrlState } from "@/components/data/use-url-state";
import { ConnectPanel } from "@/components/routes/connect-panel";
import { Button, ButtonLink } from "@/components/ui/button";
import { Loaded } from "@/components/ui/loaded";
import { Page, Toolbar } from "@/components/ui/page";
import { AddStep, TryStep } from "./steps";

const FIRST_ROUTE = "main";

interface StepProps {
  number: number;
  current: number;
  title: string;
  /** What came of the step, once it is done. */
  outcome?: string;
  children: ReactNode;
}

function Step({ number, current, title, outcome, children }: StepProps): ReactNode {
  const [isDone, isCurrent] = [number < current, number === current];
  return (
    <li aria-current={isCurrent ? "step" : undefined} className="rounded-lg border bg-surface">
      <h2 className={clsx("flex items-center gap-3 px-4 py-3 font-medium", number > current && "text-muted")}>
        <span
          className={clsx(
            "grid size-6 shrink-0 place-items-center rounded-full text-xs",
            isCurrent ? "bg-accent-solid text-on-accent" : isDone ? "bg-good-soft text-good" : "bg-hover",
          )}
        >
          {isDone ? <Check aria-label="Done:" className="size-3.5" /> : number}
        </span>
        {title}
        {isDone && <span className="ml-auto truncate font-mono text-xs font-normal text-muted">{outcome}</span>}
      </h2>
      {isCurrent && <div className="grid grid-cols-1 gap-4 border-t p-4">{children}</div>}
    </li>
  );
}

export default function WelcomePage(): ReactNode {
  const [get, set] = useUrlState();
  const [servers, routes] = [useServers(), useRoutes().data ?? []];
  const server = servers.data?.find(({ name }) => name === get("server"));
  const route = routes.find(({ slug }) => slug === get("route"));
  const current = route ? 3 : server ? 2 : 1;
  const routing = useAction(async (names: string[]) => {
    // An existing route is never widened, because its keys would gain the new servers.
    let slug = FIRST_ROUTE;
    for (let number = 2; routes.some((one) => one.slug === slug); number++) slug = `${FIRST_ROUTE}-${number}`;
    const others = routes.length === 0 ? (servers.data ?? []).map(({ name }) => name) : [];
    await api("POST", "/routes", { slug, servers: [...new Set([...others, ...names])] });
    set({ route: slug });
  });
  const goOn = (): void => (server?.routes[0] ? set({ route: server.routes[0] }) : routing.mutate([server!.name]));
  return (
    <div className="mx-auto max-w-3xl">
      <Page
        title="Welcome to MCP Fleet"
        description="Three steps from here to tools in your IDE."
        actions={
          <ButtonLink variant="quiet" href="/servers">
            Skip
          </ButtonLink>
        }
      >
        <Loaded query={servers}>
          {(all) => (
            <ol className="grid grid-cols-1 gap-3">
              <Step
                number={1}
                current={current}
                title="Add a server"
                outcome={server?.name ?? route?.servers.join(", ")}
              >
                <AddStep servers={all} onAdded={(name) => set({ server: name })} onImported={routing.mutate} />
              </Step>
              <Step number={2} current={current} title="Try a tool" outcome={server ? undefined : "skipped"}>
                {server && <TryStep server={server} />}
                <div className="sticky bottom-0 -mx-4 -mb-4 flex justify-end rounded-b-lg border-t bg-surface px-4 py-3">
                  <Button icon={ArrowRight} busy={routing.isPending} onClick={goOn}>
                    Next: connect a client
                  </Button>
                </div>
              </Step>
              <Step number={3} current={current} title="Connect a client">
                {route && <ConnectPanel route={route} />}
                <Toolbar>
                  <ButtonLink icon={ArrowRight} href="/">
                    Go to the overview
                  </ButtonLink>
                </Toolbar>
              </Step>
            </ol>
          )}
        </Loaded>
      </Page>
    </div>
  );
}

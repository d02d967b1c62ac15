import Link from "next/link";
import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { withQuery } from "@/components/data/api";
import { useRoutes } from "@/components/data/queries";
import { closePanel, useUrlState } from "@/components/data/use-url-state";
import { Form, FormEnd } from "@/components/forms/form";
import { useApiForm } from "@/components/forms/use-api-form";
import { RouteChoice } from "@/components/routes/route-choice";
import { changeServersOf } from "@/components/servers/server-actions";
import { ButtonLink } from "@/components/ui/button";
import { Dialog } from "@/components/ui/dialog";
import { UnlessReadOnly } from "@/components/unless-read-only";
import type { ServerView } from "@/lib/contracts/server";

const toNewRoute = (name: string): string => `/routes?add=1&server=${name}`;

function RoutesForm({ server: { name, routes } }: { server: ServerView }): ReactNode {
  const router = useRouter();
  const form = useApiForm(`routes of ${name}`, { routes }, async ({ routes: chosen }) => {
    const [added, removed] = [
      chosen.filter((slug) => !routes.includes(slug)),
      routes.filter((slug) => !chosen.includes(slug)),
    ];
    for (const slug of added) await changeServersOf(slug, (had) => [...had, name]);
    for (const slug of removed) await changeServersOf(slug, (had) => had.filter((one) => one !== name));
    if (added.length === 1) router.replace(withQuery(`/routes/${added[0]}`, { server: name }));
    else closePanel();
  });
  return (
    <Form form={form}>
      <RouteChoice
        error={undefined}
        hint="Everyone who uses a route gets its tools at once."
        chosen={form.watch("routes")}
        onChange={(next) => form.setValue("routes", next)}
      />
      <FormEnd form={form} verb="Save">
        <ButtonLink replace href={toNewRoute(name)}>
          New route
        </ButtonLink>
      </FormEnd>
    </Form>
  );
}

export function ServerRoutes({ server }: { server: ServerView }): ReactNode {
  const [[get, set], all] = [useUrlState(), useRoutes().data];
  const { name, routes } = server;
  return (
    <span className="flex flex-wrap gap-x-2">
      {routes.length === 0 && "None yet."}
      {routes.map((slug) => (
        <Link key={slug} prefetch={false} href={withQuery(`/routes/${slug}`, { server: name })} className="link">
          {slug}
        </Link>
      ))}
      <UnlessReadOnly>
        {all?.length === 0 && (
          <Link href={toNewRoute(name)} className="link">
            Put it on a route
          </Link>
        )}
        {all && all.length > 0 && (
          <button
            type="button"
            onClick={() => set({ edit: "routes" })}
            className={routes.length > 0 ? "text-muted underline underline-offset-2 hover:text-ink" : "link"}
          >
            {routes.length > 0 ? "Change" : "Put it on a route"}
          </button>
        )}
        {get("edit") === "routes" && (
          <Dialog title={`Routes with ${name}`} onClose={closePanel}>
            <RoutesForm server={server} />
          </Dialog>
        )}
      </UnlessReadOnly>
    </span>
  );
}

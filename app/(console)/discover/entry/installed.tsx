import { useRouter } from "next/navigation";
import { useEffect, type ReactNode } from "react";
import { api, withQuery } from "@/components/data/api";
import { useRoutes } from "@/components/data/queries";
import { plural } from "@/components/format";
import { dropDraftsUnder, useDraftKey } from "@/components/forms/drafts";
import { Form, FormEnd } from "@/components/forms/form";
import { useApiForm } from "@/components/forms/use-api-form";
import { changeServersOf } from "@/components/servers/server-actions";
import { Button } from "@/components/ui/button";
import { Field, Input, Select } from "@/components/ui/field";
import { Notice } from "@/components/ui/notice";
import { Card, Section } from "@/components/ui/page";
import type { InstallView } from "@/lib/contracts/install";
import type { RouteView } from "@/lib/contracts/route";

interface Props {
  job: InstallView;
  /** What the names of the entry's drafts begin with. */
  draftName: string;
  onLeave: () => void;
}

const MOST_SHOWN = 60;

export function Installed({ job: { server, version, tools, needsAuth }, draftName, onLeave }: Props): ReactNode {
  const [router, routes, draftKey] = [useRouter(), useRoutes().data ?? [], useDraftKey(draftName)];
  useEffect(() => dropDraftsUnder(draftKey), [draftKey]);
  const go = (path: string): void => (router.push(path), onLeave());
  const form = useApiForm(`route for ${server}`, { route: "", slug: server }, async ({ route, slug }) => {
    if (route)
      return changeServersOf(route, (had) => [...had, server]).then(() =>
        go(withQuery(`/routes/${route}`, { server })),
      );
    go(`/routes/${(await api<RouteView>("POST", "/routes", { slug, servers: [server] })).slug}?tab=connect`);
  });
  const isNew = form.watch("route") === "";
  return (
    <Card padded>
      <Notice tone={needsAuth ? "warn" : "good"}>
        {server} {version} is installed.{" "}
        {needsAuth && "It lists its tools once you have connected an account, or given your values, on its page."}
      </Notice>
      {!needsAuth && (
        <Section title={plural(tools.length, "tool")}>
          <ul aria-label="Tools" className="flex flex-wrap gap-1.5 font-mono text-xs">
            {tools.slice(0, MOST_SHOWN).map((tool) => (
              <li key={tool} className="rounded border bg-sunken px-1.5 py-0.5 wrap-anywhere">
                {tool}
              </li>
            ))}
            {tools.length > MOST_SHOWN && (
              <li className="py-0.5 font-sans text-muted">and {tools.length - MOST_SHOWN} more</li>
            )}
          </ul>
        </Section>
      )}
      <Form form={form}>
        <div className="grid gap-4 sm:grid-cols-2">
          <Field
            label="Put it on a route"
            hint={
              isNew
                ? "Clients reach it through a route's URL."
                : "Everyone who uses that route gets these tools at once."
            }
          >
            <Select autoFocus {...form.register("route")}>
              <option value="">A new route</option>
              {routes.map(({ slug }) => (
                <option key={slug}>{slug}</option>
              ))}
            </Select>
          </Field>
          {isNew && (
            <Field label="The new route's name" error={form.errorOf("slug")}>
              <Input mono {...form.register("slug")} />
            </Field>
          )}
        </div>
        <FormEnd form={form} verb={isNew ? "Create the route" : "Add to the route"}>
          <Button variant="quiet" className="mr-auto" onClick={onLeave}>
            Install another
          </Button>
          <Button onClick={() => go(`/servers/${server}`)}>Open the server</Button>
        </FormEnd>
      </Form>
    </Card>
  );
}

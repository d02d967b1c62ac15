"use client";

import { FlaskConical } from "lucide-react";
import type { ReactNode } from "react";
import { useRoutes, useServerStates } from "@/components/data/queries";
import { useUrlState, type UrlChanges } from "@/components/data/use-url-state";
import { useViewer } from "@/components/data/viewer";
import type { Target } from "@/components/playground/subject";
import { SERVER_STATUS } from "@/components/servers/server-status";
import { ButtonLink } from "@/components/ui/button";
import { Empty } from "@/components/ui/empty";
import { Select } from "@/components/ui/field";
import { Loaded } from "@/components/ui/loaded";
import { Card, Page } from "@/components/ui/page";
import { Playground } from "./playground";

export default function PlaygroundPage(): ReactNode {
  const [get, set] = useUrlState();
  const [servers, { data: routes = [], isPending }] = [useServerStates(), useRoutes()];
  const first = servers.data?.find(({ status }) => status === "ready") ?? servers.data?.[0];
  const { isAdmin } = useViewer();
  const route = get("route") || (isAdmin ? undefined : routes[0]?.slug);
  const target: Target = route || !isAdmin ? { route } : { server: get("server") || first?.name };
  const chosen = target.route ? `route ${target.route}` : `server ${target.server}`;
  const isGone = target.route
    ? !isPending && !routes.some(({ slug }) => slug === target.route)
    : !servers.isPending && !servers.data?.some(({ name }) => name === target.server);
  const choose = (value: string): void => {
    const [type = "", name = ""] = value.split(" ");
    // A saved call whose server was renamed is carried over to the one chosen.
    const subject: UrlChanges = isGone ? {} : { kind: null, name: null, call: null, kept: null, search: null };
    set({ server: null, route: null, ...subject, [type]: name });
  };
  const chooser = (first ?? routes[0]) && (
    <Select
      aria-label="Server or route"
      value={chosen}
      onChange={(event) => choose(event.target.value)}
      className="w-60"
    >
      {isGone && <option value={chosen}>{target.route ?? target.server} (gone)</option>}
      <optgroup label="Directly on a server" hidden={!isAdmin}>
        {(isAdmin ? servers.data : [])?.map(({ name, status }) => (
          <option key={name} value={`server ${name}`}>
            {name}
            {status !== "ready" && ` (${SERVER_STATUS[status].title.toLowerCase()})`}
          </option>
        ))}
      </optgroup>
      <optgroup label="Through a route">
        {routes.map(({ slug }) => (
          <option key={slug} value={`route ${slug}`}>
            /mcp/{slug}
          </option>
        ))}
      </optgroup>
    </Select>
  );
  const empty = (
    <Card>
      <Empty
        icon={FlaskConical}
        title="Nothing to try yet"
        action={
          isAdmin && (
            <ButtonLink variant="primary" href="/servers?add=1">
              Add a server
            </ButtonLink>
          )
        }
      >
        {isAdmin
          ? "Add a server, and call its tools here before any client does."
          : "Ask an admin to give you a route."}
      </Empty>
    </Card>
  );
  return (
    <Page full title="Playground" badge={chooser && <div className="sm:ml-2">{chooser}</div>}>
      {target.route || target.server ? <Playground target={target} /> : <Loaded query={servers}>{() => empty}</Loaded>}
    </Page>
  );
}

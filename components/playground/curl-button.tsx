import { KeyRound, Terminal } from "lucide-react";
import { useState, type ReactNode } from "react";
import type { EntryDetail } from "@/lib/contracts/catalog";
import { DAY_MS } from "@/lib/contracts/durations";
import type { IssuedKey } from "@/lib/contracts/key";
import type { JsonObject } from "@/lib/protocol/json";
import { api, withQuery } from "../data/api";
import { useAbout, useApi, useRoutes } from "../data/queries";
import { useAction } from "../data/use-action";
import { Button, ButtonLink } from "../ui/button";
import { CodeBlock, CopyButton } from "../ui/copy";
import { Dialog } from "../ui/dialog";
import { Loading } from "../ui/loaded";
import { Toolbar } from "../ui/page";
import { asCurl, requestFor, type Subject, type Target } from "./subject";

interface Props {
  target: Target;
  subject: Subject;
  values: JsonObject;
}

/** A call straight to a server is shown as the same call through one of its routes, which a key can open. */
function ThroughRoute({ target: { route: own, server }, subject, values }: Props): ReactNode {
  const [routes, baseUrl] = [useRoutes().data, useAbout().data?.url ?? ""];
  const entry = useApi<EntryDetail>(
    own ? null : withQuery("/tools/entry", { server, kind: subject.kind, name: subject.name }),
    ["routes"],
  );
  const ways = own ? [{ slug: own, name: subject.name, enabled: true }] : (entry.data?.routes ?? []);
  const takesKeys = (slug: string): boolean => routes?.find((one) => one.slug === slug)?.auth.includes("key") === true;
  const way = ways.find(({ slug, enabled }) => enabled && takesKeys(slug)) ?? ways.find(({ enabled }) => enabled);
  const route = routes?.find(({ slug }) => slug === way?.slug);
  const issuing = useAction(async ({ slug, name }: { slug: string; name: string }) => {
    const { items } = await api<{ items: Array<{ name: string; scopes: string[] }> }>(
      "GET",
      withQuery(`/routes/${slug}/tools`, { search: name.slice(0, 200) }),
    );
    const scopes = items.find((tool) => tool.name === name)?.scopes;
    return api<IssuedKey>("POST", "/keys", {
      name: `curl on ${slug}`,
      routes: [slug],
      scopes,
      expiresAt: new Date(Date.now() + DAY_MS).toISOString(),
    });
  });
  if (!routes || entry.isLoading) return <Loading />;
  if (!way || !route)
    return (
      <Toolbar>
        <p className="w-full text-muted">Programs reach a tool through a route, and no route offers this one yet.</p>
        <ButtonLink
          variant="primary"
          href={routes.length > 0 ? `/servers/${server}?edit=routes` : `/routes?add=1&server=${server}`}
        >
          Put it on a route
        </ButtonLink>
      </Toolbar>
    );
  const named = { ...subject, name: way.name };
  const isOpen = route.access === "public";
  return (
    <>
      <CodeBlock
        label="command"
        text={asCurl(requestFor({ route: way.slug }, named, values), named, baseUrl, isOpen ? null : issuing.data?.key)}
      />
      {!isOpen && !issuing.data && takesKeys(way.slug) && (
        <Toolbar>
          <Button icon={KeyRound} busy={issuing.isPending} onClick={() => issuing.mutate(way)}>
            Fill in a new key
          </Button>
          <span className="text-muted">It lasts a day. Or set FLEET_KEY to one that you have.</span>
        </Toolbar>
      )}
      {!isOpen && !takesKeys(way.slug) && (
        <p className="text-muted">This route takes no keys, so set FLEET_KEY to an OAuth access token.</p>
      )}
    </>
  );
}

export function CurlButton(props: Props): ReactNode {
  const { target, subject, values } = props;
  const [about, [isOpen, setOpen]] = [useAbout().data, useState(false)];
  if (target.server && about?.hasAdminToken)
    return <CopyButton text={asCurl(requestFor(target, subject, values), subject, about.url)}>Copy as curl</CopyButton>;
  return (
    <>
      <Button variant="quiet" small icon={Terminal} onClick={() => setOpen(true)}>
        Copy as curl
      </Button>
      {isOpen && (
        <Dialog shape="wide" title="This call with curl" onClose={() => setOpen(false)}>
          <ThroughRoute {...props} />
        </Dialog>
      )}
    </>
  );
}

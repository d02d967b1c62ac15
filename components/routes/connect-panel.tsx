"use client";

import { ExternalLink, KeyRound } from "lucide-react";
import { useEffect, useState, type ReactNode } from "react";
import { isOnThisMachine, type Client } from "@/lib/client-config/client";
import { CLIENTS } from "@/lib/client-config/clients";
import { joinCommandLine } from "@/lib/client-config/command-line";
import { callerId } from "@/lib/contracts/caller-id";
import type { IssuedKey } from "@/lib/contracts/key";
import type { RouteView } from "@/lib/contracts/route";
import { api } from "../data/api";
import { useAbout, useSessions, useToolSummary } from "../data/queries";
import { useAction } from "../data/use-action";
import { useViewer } from "../data/viewer";
import { useDraft } from "../forms/drafts";
import { askBeforeLeaving } from "../forms/leave-guard";
import { Status } from "../ui/badge";
import { Button, buttonClass } from "../ui/button";
import { ChoiceBar } from "../ui/choice-bar";
import { CodeBlock } from "../ui/copy";
import { Notice } from "../ui/notice";
import { Section, Toolbar } from "../ui/page";
import { RouteRefusals } from "./refusals";

const CLIENT_KEY = "fleet-client";
const CLIENT_TITLES = Object.fromEntries(CLIENTS.map(({ id, title }) => [id, title]));

/** The one that was chosen last in this browser. */
function useOwnClient(): [Client, (id: string) => void] {
  const [chosen, setChosen] = useState(() => (typeof window === "undefined" ? null : localStorage.getItem(CLIENT_KEY)));
  const choose = (id: string): void => (setChosen(id), localStorage.setItem(CLIENT_KEY, id));
  return [CLIENTS.find(({ id }) => id === chosen) ?? CLIENTS[0]!, choose];
}

/** Watches for the first session that uses the new key, or else for a new one of the same caller. */
function Arrival({ route, caller }: { route: string; caller: string }): ReactNode {
  const sessions = useSessions().data?.filter((session) => session.route === route && session.caller.id === caller);
  const [earlier, setEarlier] = useState(caller.startsWith(callerId("key", "")) ? new Set<string>() : undefined);
  const [arrived, setArrived] = useState<string>();
  if (sessions && !earlier) setEarlier(new Set(sessions.map(({ id }) => id)));
  const first = earlier && sessions?.find(({ id, client }) => !earlier.has(id) && client.name !== "unknown");
  if (first && !arrived) setArrived(first.client.name);
  // A new key that no client has used yet may exist only on this page.
  const isAtRisk = !arrived && caller.startsWith(callerId("key", ""));
  useEffect(() => {
    askBeforeLeaving(caller, isAtRisk);
    return () => askBeforeLeaving(caller, false);
  }, [caller, isAtRisk]);
  return arrived ? (
    <Notice tone="good">{arrived} has connected.</Notice>
  ) : (
    <p role="status" className="text-muted">
      <Status tone="accent" pulse>
        Waiting for the client to connect…
      </Status>
    </p>
  );
}

function SignInStep({ client, route }: { client: Client; route: string }): ReactNode {
  const step = client.signIn?.(route);
  if (!step) {
    return (
      <Notice tone="warn">
        The {client.title} SDK cannot sign in by itself, and this route takes no keys. Allow keys in its settings, or
        send a token of an OAuth client with client credentials as Authorization: Bearer.
      </Notice>
    );
  }
  return (
    <Section title="Then sign in">
      <p className="text-muted">{step.text}</p>
      {step.command && <CodeBlock text={step.command} label="sign-in command" />}
      <p className="text-muted">Your browser opens this site, where you allow it. There is no key to copy.</p>
    </Section>
  );
}

/** With `newKey`, it is the second half of making that key. */
export function ConnectPanel({ route, newKey }: { route: RouteView; newKey?: IssuedKey }): ReactNode {
  const [client, setClientId] = useOwnClient();
  const [about, summary] = [useAbout().data, useToolSummary(route.slug)];
  const viewer = useViewer();
  const [wanted, setWanted] = useState<"key" | "oauth">("oauth");
  const ways = !newKey && (client.signIn || !route.auth.includes("key")) ? route.auth : ["key" as const];
  const way = route.access === "public" && !newKey ? undefined : ways.includes(wanted) ? wanted : ways[0];
  const [made, setMade] = useDraft<IssuedKey>(`key for ${route.slug}`, "memory");
  const issuing = useAction(() =>
    api<IssuedKey>("POST", "/keys", { name: `${client.title} on ${route.slug}`, routes: [route.slug] }).then(setMade),
  );
  const needsKey = way === "key";
  const issued = needsKey ? (newKey ?? made) : undefined;
  const caller = issued ? callerId("key", issued.id) : way ? callerId("user", viewer.id) : "anonymous";
  const bridge = isOnThisMachine(route.url) && about ? about.ownCommand : ["mcp-fleet"];
  const setup = client.setup({
    name: route.slug,
    url: route.url,
    key: issued?.key ?? (needsKey ? "YOUR_KEY" : undefined),
    signsIn: way === "oauth",
    isolatesSessions: route.isolatesSessions,
    bridge,
  });
  const isReady = Boolean(issued) || !needsKey;
  const warnings = summary?.warnings[client.id] ?? [];

  return (
    <>
      {!newKey && <RouteRefusals slug={route.slug} />}
      <Section title="URL">
        <CodeBlock text={route.url} label="URL" />
      </Section>
      {about?.isLocal && isReady && (
        <Section title="To set up all the clients on this machine, run this">
          <CodeBlock
            text={`${issued ? `FLEET_KEY=${issued.key} ` : ""}${joinCommandLine([...bridge, "setup", route.url])}`}
            label="command for all clients"
          />
        </Section>
      )}
      <Section title="Client">
        <ChoiceBar label="Client" options={CLIENT_TITLES} value={client.id} onChange={setClientId} />
      </Section>
      {way && ways.length > 1 && (
        <Section title="Credentials">
          <ChoiceBar
            label="Credentials"
            options={{ oauth: "Sign in", key: "Use a key" }}
            value={way}
            onChange={setWanted}
          />
        </Section>
      )}
      {!isReady && (
        <Toolbar>
          <Button variant="primary" icon={KeyRound} busy={issuing.isPending} onClick={() => issuing.mutate()}>
            Create a key for {client.title}
          </Button>
          <span className="text-muted">It is filled in below.</span>
        </Toolbar>
      )}
      {issued && !newKey && (
        <Section title="Key, shown only now">
          <CodeBlock text={issued.key} label="key" />
          <Button variant="quiet" small className="justify-self-end" onClick={() => setMade(undefined)}>
            I have copied it
          </Button>
        </Section>
      )}
      {issued && route.keyInUrl && (
        <Section title="URL with the key, for a client that takes no headers">
          <CodeBlock text={`${route.url}?key=${issued.key}`} label="URL with the key" />
        </Section>
      )}
      {isReady && setup.installLink && (
        <Toolbar>
          <a href={setup.installLink} className={buttonClass({ variant: "primary" })}>
            <ExternalLink aria-hidden className="size-3.5" />
            Add to {client.title}
          </a>
        </Toolbar>
      )}
      {setup.command && (
        <Section title="Run this">
          <CodeBlock text={setup.command} label="command" />
        </Section>
      )}
      <Section title={`${setup.command || (isReady && setup.installLink) ? "Or add" : "Add"} this to ${setup.file}`}>
        <CodeBlock text={setup.snippet} label="snippet" />
      </Section>
      {setup.note && <Notice>{setup.note}</Notice>}
      {way === "oauth" && <SignInStep client={client} route={route.slug} />}
      {warnings.length > 0 && <Notice tone="warn">{warnings.join("\n")}</Notice>}
      {isReady && <Arrival key={caller} route={route.slug} caller={caller} />}
    </>
  );
}

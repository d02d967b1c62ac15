import { Plus, Store } from "lucide-react";
import { useState, type ReactNode } from "react";
import { api } from "@/components/data/api";
import { useApi } from "@/components/data/queries";
import { useAction } from "@/components/data/use-action";
import { TestCall } from "@/components/playground/test-call";
import { AddServerDialog } from "@/components/servers/add-server-dialog";
import { ServerStatus } from "@/components/servers/server-status";
import { DEMO_SERVER } from "@/components/servers/well-known";
import { Button, ButtonLink } from "@/components/ui/button";
import { Field, Select } from "@/components/ui/field";
import { Notice } from "@/components/ui/notice";
import { Toolbar } from "@/components/ui/page";
import type { CatalogView } from "@/lib/contracts/catalog";
import type { ServerView } from "@/lib/contracts/server";
import { effectOf, keyOf } from "@/lib/protocol/catalog";
import { listOf, objectOf, stringOf } from "@/lib/protocol/json";

export function AddStep({ servers, onAdded }: { servers: ServerView[]; onAdded: (name: string) => void }): ReactNode {
  const [isAdding, setAdding] = useState(false);
  const hasDemo = servers.some(({ name }) => name === DEMO_SERVER.name);
  const demo = useAction(async () => {
    if (!hasDemo) await api("POST", "/servers", DEMO_SERVER);
    onAdded(DEMO_SERVER.name);
  });
  return (
    <>
      <p className="text-muted">
        The demo shop comes with MCP Fleet and needs no network. Its orders, payments and stock are made up.
      </p>
      <Toolbar>
        <Button variant="primary" icon={Store} busy={demo.isPending} onClick={() => demo.mutate()}>
          Use the demo shop
        </Button>
        <Button icon={Plus} onClick={() => setAdding(true)}>
          Add my own server
        </Button>
      </Toolbar>
      {isAdding && (
        <AddServerDialog
          onClose={() => setAdding(false)}
          onAdded={({ names: [name] }) => (setAdding(false), name && onAdded(name))}
        />
      )}
    </>
  );
}

export function TryStep({ server }: { server: ServerView }): ReactNode {
  const tools = useApi<CatalogView>(`/servers/${server.name}/catalog`, ["catalogs"]).data?.tools ?? [];
  const [chosen, setChosen] = useState<string>();
  // The first suggestion should do no harm and need no typing.
  const easiest = tools.find(
    (tool) => effectOf(tool) === "read-only" && listOf(objectOf(tool.inputSchema).required).length === 0,
  );
  const definition = tools.find((tool) => tool.name === chosen) ?? easiest ?? tools[0];
  if (server.error) {
    return (
      <>
        <Notice tone="bad">{server.error}</Notice>
        <Toolbar>
          <ButtonLink href={`/servers/${server.name}?tab=settings`}>Change its settings</ButtonLink>
        </Toolbar>
      </>
    );
  }
  if (!definition)
    return (
      <p role="status">
        <ServerStatus status={server.status} installing={server.installing} />
      </p>
    );
  const name = keyOf("tools", definition);
  return (
    <>
      <Field label="Tool" hint={stringOf(definition.description)}>
        <Select value={name} onChange={({ target }) => setChosen(target.value)}>
          {tools.map((tool) => (
            <option key={keyOf("tools", tool)}>{keyOf("tools", tool)}</option>
          ))}
        </Select>
      </Field>
      <TestCall key={name} target={{ server: server.name }} subject={{ kind: "tools", name, definition }} />
    </>
  );
}

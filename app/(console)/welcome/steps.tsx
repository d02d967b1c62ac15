import { FolderSearch, Plus, Store } from "lucide-react";
import { useState, type ReactNode } from "react";
import { api } from "@/components/data/api";
import { useAbout, useApi } from "@/components/data/queries";
import { useAction } from "@/components/data/use-action";
import { TestCall } from "@/components/playground/test-call";
import { AddServerDialog, type Added } from "@/components/servers/add-server-dialog";
import { FromClients } from "@/components/servers/client-configs";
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

interface AddProps {
  servers: ServerView[];
  onAdded: (name: string) => void;
  /** For servers that the person already knows from their clients, and so need not try. */
  onImported: (names: string[]) => void;
}

export function AddStep({ servers, onAdded, onImported }: AddProps): ReactNode {
  const [adding, setAdding] = useState<{ file?: Blob }>();
  const isLocal = useAbout().data?.isLocal;
  const hasDemo = servers.some(({ name }) => name === DEMO_SERVER.name);
  const demo = useAction(async () => {
    if (!hasDemo) await api("POST", "/servers", DEMO_SERVER);
    onAdded(DEMO_SERVER.name);
  });
  const finish = ({ names, isFromClients }: Added): void => {
    setAdding(undefined);
    if (names[0] && isFromClients) onImported(names);
    else if (names[0]) onAdded(names[0]);
  };
  return (
    <>
      <p className="text-muted">
        {isLocal &&
          "MCP Fleet can look for the servers that Claude, Cursor, VS Code, Codex and others have on this machine. Nothing runs before you have seen it. "}
        The demo shop comes with MCP Fleet and needs no network. Its orders, payments and stock are made up.
      </p>
      <Toolbar>
        <Button variant="primary" icon={Store} busy={demo.isPending} onClick={() => demo.mutate()}>
          Use the demo shop
        </Button>
        <Button icon={Plus} onClick={() => setAdding({})}>
          Add my own server
        </Button>
        {isLocal && (
          <Button icon={FolderSearch} onClick={() => setAdding({ file: new FromClients() })}>
            Look in my clients
          </Button>
        )}
      </Toolbar>
      {adding && <AddServerDialog file={adding.file} onClose={() => setAdding(undefined)} onAdded={finish} />}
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

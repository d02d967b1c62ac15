"use client";

import clsx from "clsx";
import { FileUp } from "lucide-react";
import Link from "next/link";
import { useEffect, useEffectEvent, useRef, useState, type DragEvent, type ReactNode } from "react";
import { toast } from "sonner";
import { looksLikeConfig, readPastedServer } from "@/lib/client-config/command-line";
import type { ImportResult } from "@/lib/contracts/import";
import { looksLikeDescription, looksLikeDescriptionUrl } from "@/lib/contracts/spec-text";
import { messageOf } from "@/lib/contracts/problem";
import type { ServerPatch } from "@/lib/contracts/server";
import { useAbout } from "../data/queries";
import { plural } from "../format";
import { useDraft, useDraftKey, writeDraft } from "../forms/drafts";
import { Button } from "../ui/button";
import { Dialog } from "../ui/dialog";
import { Field, Textarea } from "../ui/field";
import { Loading } from "../ui/loaded";
import { Section, Toolbar } from "../ui/page";
import { ClientConfigs, FromClients } from "./client-configs";
import { ImportPreview } from "./import-preview";
import { NEW_SERVER_DRAFT, ServerForm } from "./server-form";
import { WELL_KNOWN } from "./well-known";

type Step = { file: Blob } | { config: Blob } | { server: ServerPatch };

interface Typed {
  pasted?: string;
  server?: ServerPatch;
}

export interface Added {
  /** Enabled ones first. */
  names: string[];
  /** Those that they were put on. */
  routes: string[];
  isFromClients?: boolean;
}

interface Props {
  onClose: () => void;
  /** A file that was dropped on the page. */
  file?: Blob;
  /** It must also close the dialog, or leave the page. */
  onAdded: (added: Added) => void;
}

/** Handlers that make an element take a dropped file, and whether one is being held over it. */
export function useFileDrop(onFile: (file: File) => void): [Record<string, (event: DragEvent) => void>, boolean] {
  const [isOver, setOver] = useState(false);
  const track =
    (over: boolean) =>
    (event: DragEvent): void => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      event.stopPropagation();
      setOver(over);
      const file = event.type === "drop" ? event.dataTransfer.files[0] : undefined;
      if (file) onFile(file);
    };
  return [{ onDragOver: track(true), onDragLeave: track(false), onDrop: track(false) }, isOver];
}

function stepFor(text: string): Step {
  if (looksLikeDescription(text)) return { server: { type: "openapi", spec: text } };
  if (looksLikeConfig(text)) return { config: new Blob([text]) };
  const server = readPastedServer(text);
  const isDescribed = server.url && looksLikeDescriptionUrl(server.url);
  return { server: isDescribed ? { type: "openapi", spec: server.url, headers: server.headers } : server };
}

/** A config goes on as bytes, because the importer knows more encodings, and explains a file that it cannot read. */
async function stepForFile(file: Blob): Promise<Step> {
  const text = await file.text().catch(() => "");
  return looksLikeDescription(text) ? stepFor(text) : { config: file };
}

function Sources({
  text,
  onText,
  onStep,
}: {
  text: string;
  onText: (text: string) => void;
  onStep: (step: Step) => void;
}): ReactNode {
  const isLocal = useAbout().data?.isLocal;
  const picker = useRef<HTMLInputElement>(null);
  const [error, setError] = useState<string>();
  const [dropHandlers, isOver] = useFileDrop((file) => onStep({ file }));
  const read = (): void => {
    try {
      onStep(stepFor(text));
    } catch (thrown) {
      setError(messageOf(thrown));
    }
  };
  return (
    <div {...dropHandlers} className="grid grid-cols-1 gap-5">
      <form onSubmit={(event) => (event.preventDefault(), read())} className="grid grid-cols-1 gap-3">
        <Field
          label="Paste a URL, a command line, a client's config, a server.json or an OpenAPI description"
          error={error}
        >
          <Textarea
            mono
            autoFocus
            value={text}
            onChange={({ target }) => onText(target.value)}
            onKeyDown={(event) =>
              event.key === "Enter" &&
              text.trim() &&
              !looksLikeConfig(text) &&
              !looksLikeDescription(text) &&
              (event.preventDefault(), read())
            }
            placeholder={'https://example.com/mcp\nnpx -y @modelcontextprotocol/server-memory\n{ "mcpServers": { … } }'}
            className={clsx("min-h-28", isOver && "bg-accent-soft!")}
          />
        </Field>
        <Toolbar>
          <Button icon={FileUp} onClick={() => picker.current?.click()}>
            Choose or drop a file
          </Button>
          <input
            ref={picker}
            type="file"
            hidden
            onChange={({ target }) => target.files?.[0] && onStep({ file: target.files[0] })}
          />
          {isLocal && (
            <Button variant="quiet" onClick={() => onStep({ config: new FromClients() })}>
              Look in my clients
            </Button>
          )}
          <Button variant="quiet" onClick={() => onStep({ server: {} })}>
            Fill in a form
          </Button>
          <Button type="submit" variant="primary" disabled={!text.trim()} className="ml-auto">
            Continue
          </Button>
        </Toolbar>
      </form>
      <Section title="Or start from a well-known server">
        <div className="grid gap-2 sm:grid-cols-3">
          {WELL_KNOWN.map(({ title, server }) => (
            <button
              key={title}
              type="button"
              onClick={() => onStep({ server })}
              className="grid content-start rounded-md border px-3 py-2 text-left hover:border-line-strong hover:bg-sunken"
            >
              <span className="font-medium">{title}</span>
              <span className="text-xs text-muted">{server.description}</span>
            </button>
          ))}
        </div>
        <Link href="/discover" replace prefetch={false} className="w-fit link">
          Search the MCP Registry
        </Link>
      </Section>
    </div>
  );
}

/** Reading a dropped file again, when the dialog reopens, would wipe what was typed since. */
const readFiles = new WeakSet<Blob>();

export function AddServerDialog({ onClose, file, onAdded }: Props): ReactNode {
  const [{ pasted = "", server } = {}, setTyped] = useDraft<Typed>("add server");
  const [config, setConfig] = useDraft<Blob>("config to import", "nothing");
  const [unread, setUnread] = useState(file && !readFiles.has(file) ? file : undefined);
  const formKey = useDraftKey(NEW_SERVER_DRAFT);
  const goTo = (step: Step | undefined, text = pasted): void => {
    const next = step && "server" in step ? step.server : undefined;
    if (unread) readFiles.add(unread);
    writeDraft(formKey, undefined);
    setUnread(step && "file" in step ? step.file : undefined);
    setConfig(step && "config" in step ? step.config : undefined);
    setTyped(next || text ? { pasted: text, server: next } : undefined);
  };
  const onRead = useEffectEvent(goTo);
  useEffect(() => void (unread && stepForFile(unread).then((step) => onRead(step))), [unread]);
  // The page takes a moment to leave, during which the first step must not show again.
  const [isDone, setDone] = useState(false);
  const finish = (added: Added): void => {
    setDone(true);
    goTo(undefined, "");
    onAdded(added);
  };
  const imported = ({ servers }: ImportResult): void => {
    const changed = servers.filter(({ action }) => action !== "skip" && action !== "unchanged");
    toast(`Imported ${plural(changed.length, "server")}.`);
    finish({
      names: changed.toSorted((a, b) => Number(b.enabled) - Number(a.enabled)).map(({ name }) => name),
      routes: [],
      isFromClients: config instanceof FromClients,
    });
  };
  const content = (): ReactNode => {
    if (unread || isDone) return <Loading />;
    const preview = config && <ImportPreview file={config} onBack={() => goTo(undefined)} onImported={imported} />;
    if (config instanceof FromClients) return <ClientConfigs onBack={() => goTo(undefined)}>{preview}</ClientConfigs>;
    if (preview) return preview;
    if (server)
      return (
        <ServerForm
          initial={server}
          onBack={() => goTo(undefined)}
          onSaved={({ name, routes }) => finish({ names: [name], routes })}
        />
      );
    return <Sources text={pasted} onText={(text) => goTo(undefined, text)} onStep={goTo} />;
  };
  return (
    <Dialog
      shape="wide"
      title={config instanceof FromClients ? "Import from your clients" : config ? "Import a config" : "Add a server"}
      onClose={onClose}
    >
      {content()}
    </Dialog>
  );
}

"use client";

import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { useId, useState, type ReactNode } from "react";
import type { ClashChoice, ImportResult } from "@/lib/contracts/import";
import { api } from "../data/api";
import { useAction } from "../data/use-action";
import { plural } from "../format";
import { Badge } from "../ui/badge";
import { Button } from "../ui/button";
import { Actions } from "../ui/dialog";
import { Field, Input, Select } from "../ui/field";
import { Loading } from "../ui/loaded";
import { Notice } from "../ui/notice";
import { targetOf } from "./server-status";

type Planned = ImportResult["routes" | "servers"][number];

interface Props {
  file: Blob;
  onBack: () => void;
  onImported: (result: ImportResult) => void;
}

interface RowProps {
  item: Planned;
  /** The choice just made, which the preview may not reflect yet. */
  choice: ClashChoice | undefined;
  onChoose: (choice: ClashChoice | undefined) => void;
}

function Row({ item, choice, onChoose }: RowProps): ReactNode {
  const isServer = "name" in item;
  const secrets = isServer ? Object.keys(item.env ?? item.headers ?? {}) : [];
  return (
    <li className="grid grid-cols-1 gap-1 px-3 py-2.5">
      <div className="flex flex-wrap items-center gap-2">
        <span className="font-mono text-xs font-medium wrap-anywhere">
          {isServer ? item.name : `/mcp/${item.slug}`}
        </span>
        {item.isTaken && <Badge tone="warn">Name is taken</Badge>}
        {isServer && !item.enabled && <Badge>Disabled</Badge>}
        {!isServer && item.access !== "protected" && <Badge tone="warn">{item.access}</Badge>}
        <span className="flex-1" />
        {item.action === "unchanged" ? (
          <Badge>Already here</Badge>
        ) : (
          <Select
            aria-label={`What to do with the ${item.id}`}
            value={choice ?? ""}
            onChange={({ target }) => onChoose((target.value || undefined) as ClashChoice)}
            className="w-36"
          >
            <option value="">{item.isTaken ? "Choose…" : "Import"}</option>
            {item.isTaken && <option value="rename">Keep both</option>}
            {item.isTaken && <option value="replace">Replace</option>}
            <option value="skip">Skip</option>
          </Select>
        )}
      </div>
      <code className="text-xs wrap-anywhere whitespace-pre-wrap">
        {isServer ? targetOf(item) : item.servers.join(", ")}
      </code>
      {isServer && (secrets.length > 0 || item.cwd) && (
        <p className="text-xs wrap-anywhere text-muted">
          {[item.cwd && `In ${item.cwd}`, secrets.length > 0 && `With ${secrets.join(", ")}`]
            .filter(Boolean)
            .join(". ")}
        </p>
      )}
    </li>
  );
}

/** Shows what a config would do, and asks for what it lacks, before anything is saved or run. */
export function ImportPreview({ file, onBack, onImported }: Props): ReactNode {
  const [values, setValues] = useState<Record<string, string | undefined>>({});
  const [choices, setChoices] = useState<Record<string, ClashChoice | undefined>>({});
  const upload = (path: string): Promise<ImportResult> => {
    const form = new FormData();
    form.set("file", file);
    form.set("options", JSON.stringify({ values, choices }));
    return api("POST", path, form);
  };
  const preview = useQuery({
    queryKey: [useId(), values, choices],
    // The error is data, so that the fields stay on screen while a typed value is still invalid.
    queryFn: () =>
      upload("/import?dryRun=true").then(
        (plan) => ({ plan, error: undefined }),
        (error: Error) => ({ plan: undefined, error }),
      ),
    placeholderData: keepPreviousData,
    staleTime: Infinity,
    gcTime: 0,
    meta: { topics: [] },
  });
  const [plan, setPlan] = useState<ImportResult>();
  if (preview.data?.plan && preview.data.plan !== plan) setPlan(preview.data.plan);
  const importing = useAction(() => upload("/import").then(onImported));

  if (!preview.data) return <Loading />;
  const { error } = preview.data;
  const items = [...(plan?.servers ?? []), ...(plan?.routes ?? [])];
  const changes = items.filter(({ action }) => action !== "skip" && action !== "unchanged");
  return (
    <>
      {plan && (
        <p className="text-muted">
          Found {plural(plan.servers.length, "server")}
          {plan.routes.length > 0 && ` and ${plural(plan.routes.length, "route")}`}. Commands run on this machine
          exactly as shown, once you import them.
        </p>
      )}
      <ul aria-label="Found" className="divide-y rounded-md border empty:hidden">
        {items.map((item) => (
          <Row
            key={item.id}
            item={item}
            choice={choices[item.id]}
            onChoose={(choice) => setChoices({ ...choices, [item.id]: choice })}
          />
        ))}
      </ul>
      {plan?.placeholders.map(({ name, description, isSecret }) => (
        <Field key={name} label={<span className="font-mono text-xs">{`\${${name}}`}</span>} hint={description}>
          <Input
            type={isSecret ? "password" : "text"}
            value={values[name] ?? ""}
            onChange={({ target }) => setValues({ ...values, [name]: target.value || undefined })}
          />
        </Field>
      ))}
      {plan && plan.warnings.length > 0 && <Notice tone="warn">{plan.warnings.join("\n")}</Notice>}
      {error && <Notice tone="bad">{error.message}</Notice>}
      <Actions>
        <Button onClick={onBack}>Back</Button>
        <Button
          variant="primary"
          busy={importing.isPending || preview.isPlaceholderData}
          disabled={Boolean(error) || changes.length === 0 || changes.some(({ action }) => action === "clash")}
          onClick={() => importing.mutate()}
        >
          Import
        </Button>
      </Actions>
    </>
  );
}

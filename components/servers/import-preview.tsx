"use client";

import clsx from "clsx";
import type { ReactNode } from "react";
import type { ImportChoice, ImportResult } from "@/lib/contracts/import";
import { api } from "../data/api";
import { useAction } from "../data/use-action";
import { usePreviewBy } from "../data/use-preview";
import { plural } from "../format";
import { useDraft } from "../forms/drafts";
import { Button } from "../ui/button";
import { Actions } from "../ui/dialog";
import { Loading } from "../ui/loaded";
import { Notice } from "../ui/notice";
import { FromClients } from "./client-configs";
import { ImportInputs } from "./import-inputs";
import { ImportRow } from "./import-row";

interface Props {
  file: Blob;
  onBack: () => void;
  onImported: (result: ImportResult) => void;
}

interface Answers {
  file: Blob;
  values: Record<string, string | undefined>;
  choices: Record<string, ImportChoice | undefined>;
}

/** Shows what a config would do, and asks for what it lacks, before anything is saved or run. */
export function ImportPreview({ file, onBack, onImported }: Props): ReactNode {
  const [answers, setAnswers] = useDraft<Answers>("import answers", "nothing");
  const { values = {}, choices = {} } = answers?.file === file ? answers : {};
  const answer = (changes: Partial<Answers>): void => setAnswers({ file, values, choices, ...changes });
  const upload = (dryRun: boolean): Promise<ImportResult> => {
    const form = new FormData();
    form.set("file", file);
    form.set("options", JSON.stringify({ values, choices, skipInvalid: true }));
    const query = [dryRun && "dryRun=true", file instanceof FromClients && "from=clients"].filter(Boolean).join("&");
    return api("POST", query ? `/import?${query}` : "/import", form);
  };
  const { shown: plan, error, isStale } = usePreviewBy(() => upload(true), [values, choices]);
  const importing = useAction(() => upload(false).then((result) => (setAnswers(undefined), onImported(result))));

  if (!plan && !error) return <Loading />;
  const items = [...(plan?.servers ?? []), ...(plan?.routes ?? []), ...(plan?.groups ?? []), ...(plan?.checks ?? [])];
  const changes = items.filter(({ action }) => action !== "skip" && action !== "unchanged");
  const hasOffers = plan?.servers.some(({ offer }) => offer);
  // A row shows its own clash, with the ways out.
  const obstacles = changes.some(({ action }) => action === "clash") ? [] : (plan?.obstacles ?? []);
  const remarks = [...obstacles, ...(plan?.warnings ?? [])];
  return (
    <>
      {plan && (
        <p className="text-muted">
          {hasOffers
            ? `Found ${plural(plan.servers.length, "way")} to install. Pick what you want`
            : `Found ${plural(plan.servers.length, "server")}`}
          {plan.routes.length > 0 && ` and ${plural(plan.routes.length, "route")}`}. Commands run on this machine
          exactly as shown, once you import them.
        </p>
      )}
      <ul
        aria-label="Found"
        className={clsx("divide-y rounded-md border empty:hidden", hasOffers && "max-h-[45dvh] overflow-y-auto")}
      >
        {items.map((item) => (
          <ImportRow
            key={item.id}
            item={item}
            choice={choices[item.id]}
            onChoose={(choice) => answer({ choices: { ...choices, [item.id]: choice } })}
          />
        ))}
      </ul>
      <ImportInputs
        placeholders={plan?.placeholders ?? []}
        values={values}
        onChange={(name, value) => answer({ values: { ...values, [name]: value } })}
      />
      {plan?.invalid && plan.invalid.length > 0 && (
        <Notice tone="bad">
          {[`${plan.invalid.length === 1 ? "This entry is" : "These entries are"} left out:`, ...plan.invalid].join(
            "\n",
          )}
        </Notice>
      )}
      {remarks.length > 0 && <Notice tone="warn">{remarks.join("\n")}</Notice>}
      {error && <Notice tone="bad">{error.message}</Notice>}
      <Actions>
        <Button onClick={() => (setAnswers(undefined), onBack())}>Back</Button>
        <Button
          variant="primary"
          busy={importing.isPending || isStale}
          disabled={Boolean(error) || changes.length === 0 || Boolean(plan?.obstacles.length)}
          onClick={() => importing.mutate()}
        >
          Import
        </Button>
      </Actions>
    </>
  );
}

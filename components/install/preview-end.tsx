import type { ReactNode } from "react";
import type { InstallPreview } from "@/lib/contracts/install";
import { Button } from "../ui/button";
import { Actions } from "../ui/dialog";
import { Notice } from "../ui/notice";
import type { Preview } from "../data/use-preview";

interface Props {
  form: { failure: string | undefined; isBusy: boolean };
  preview: Preview<Pick<InstallPreview, "obstacles" | "warnings">>;
  inputs: Array<{ name: string }>;
  verb: string;
}

/** What stands in the way, and the button that runs what the preview shows. */
export function PreviewEnd({ form, preview: { shown, error, isStale }, inputs, verb }: Props): ReactNode {
  // Those of an input are shown at that input, once the button was pressed.
  const general = shown?.obstacles.filter((one) => !inputs.some(({ name }) => one.startsWith(`${name}: `))) ?? [];
  const faults = new Set([...(error ? [error.message] : general), ...(form.failure ? [form.failure] : [])]);
  return (
    <>
      {shown && shown.warnings.length > 0 && <Notice tone="warn">{shown.warnings.join("\n")}</Notice>}
      {faults.size > 0 && <Notice tone="bad">{[...faults].join("\n")}</Notice>}
      <Actions>
        <p className="mr-auto self-center text-muted">Nothing runs until you press this.</p>
        <Button type="submit" variant="primary" busy={form.isBusy} aria-disabled={isStale || form.isBusy || undefined}>
          {verb}
        </Button>
      </Actions>
    </>
  );
}

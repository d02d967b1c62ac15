import type { ReactNode } from "react";
import type { FieldValues } from "react-hook-form";
import { Button } from "../ui/button";
import { Actions } from "../ui/dialog";
import { Notice } from "../ui/notice";
import type { ApiForm } from "./use-api-form";

type Shown = Pick<ApiForm<FieldValues>, "submit" | "draft" | "failure" | "isBusy">;

/** `rateLimit.requests` reads "rate limit requests". */
function inWords(path: string): string {
  return path
    .replace(/Ms$/, "")
    .replace(/[._]|(?<=[a-z])(?=[A-Z])/g, " ")
    .toLowerCase();
}

function DraftNotice({ draft: { isRestored, conflicts, discard } }: Pick<Shown, "draft">): ReactNode {
  if (!isRestored && conflicts.length === 0) return null;
  return (
    <div className="col-span-full">
      <Notice tone={conflicts.length > 0 ? "warn" : "accent"}>
        {conflicts.length > 0
          ? `Someone else has changed what you are editing: ${conflicts.map(inWords).join(", ")}. Saving replaces theirs with yours. `
          : "This form has changes that you have not saved. "}
        <button type="button" onClick={discard} className="font-medium underline">
          Discard my changes
        </button>
      </Notice>
    </div>
  );
}

export function Form({
  form,
  className = "grid grid-cols-1 gap-4",
  children,
}: {
  form: Shown;
  className?: string;
  children: ReactNode;
}): ReactNode {
  return (
    // POST, so that a form which is sent before its script has loaded puts no password in the URL.
    <form method="post" onSubmit={form.submit} className={className}>
      <DraftNotice draft={form.draft} />
      {children}
    </form>
  );
}

/** `children` are further buttons, before the main one. */
export function FormEnd({ form, verb, children }: { form: Shown; verb: string; children?: ReactNode }): ReactNode {
  return (
    <>
      {form.failure && <Notice tone="bad">{form.failure}</Notice>}
      <Actions>
        {children}
        <Button type="submit" variant="primary" busy={form.isBusy}>
          {verb}
        </Button>
      </Actions>
    </>
  );
}

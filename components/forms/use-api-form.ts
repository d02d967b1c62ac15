import { QueryClientContext } from "@tanstack/react-query";
import { useContext, useState, type BaseSyntheticEvent } from "react";
import { useForm, type DefaultValues, type FieldValues, type UseFormReturn } from "react-hook-form";
import { messageOf } from "@/lib/contracts/problem";
import { ApiError } from "../data/api";
import { focusFault } from "./focus-fault";
import { useFormDraft, useOpening, type FormDraft } from "./use-form-draft";

/** What `save` gives if it has only tried the values. */
export const NOT_SAVED = Symbol("not saved");

export interface ApiForm<Values extends FieldValues> extends UseFormReturn<Values> {
  submit: (event?: BaseSyntheticEvent) => void;
  isBusy: boolean;
  draft: FormDraft;
  /** What the API said about a field, or about anything inside it. */
  errorOf: (field: string) => string | undefined;
  /** A failure that belongs to none of the form's fields. */
  failure: string | undefined;
}

/**
 * A form that is validated by the API. On failure it marks and focuses the field. Until it is saved, what was typed is
 * kept under `draftName`, which is null only for a proof such as a password. `defaults` may change while it is open.
 */
export function useApiForm<Values extends FieldValues>(
  draftName: string | null,
  defaults: Values,
  save: (values: Values, event?: BaseSyntheticEvent) => Promise<unknown>,
): ApiForm<Values> {
  const client = useContext(QueryClientContext);
  const opening = useOpening(draftName, defaults);
  const form = useForm<Values>({ defaultValues: opening.values as DefaultValues<Values> });
  const draft = useFormDraft(form, opening, defaults);
  const [error, setError] = useState<unknown>();
  const fields = Object.entries(error instanceof ApiError ? error.fields : {});

  const run = form.handleSubmit(async (values, event) => {
    setError(undefined);
    try {
      const sent = structuredClone(form.getValues());
      if ((await save(values, event)) === NOT_SAVED) return;
      draft.noteSaved(sent);
      await client?.invalidateQueries();
      draft.noteReloaded();
    } catch (thrown) {
      setError(thrown);
      focusFault((event?.target as HTMLElement | undefined)?.closest("form"));
    }
  });
  const isShownAtFields = fields.length > 0 && fields.every(([path]) => path.split(".")[0]! in defaults);
  return {
    ...form,
    draft,
    submit: (event) => void run(event),
    isBusy: form.formState.isSubmitting,
    errorOf(field) {
      const [path, message] = fields.find(([name]) => name === field || name.startsWith(`${field}.`)) ?? [];
      return path && path !== field ? `${path.slice(field.length + 1)}: ${message}` : message;
    },
    failure: error && !isShownAtFields ? messageOf(error) : undefined,
  };
}

import { QueryClientContext } from "@tanstack/react-query";
import { useContext, useState, type BaseSyntheticEvent } from "react";
import { useForm, type DefaultValues, type FieldValues, type UseFormReturn } from "react-hook-form";
import { messageOf } from "@/lib/contracts/problem";
import { ApiError } from "./api";

export interface ApiForm<Values extends FieldValues> extends UseFormReturn<Values> {
  submit: (event?: BaseSyntheticEvent) => void;
  isBusy: boolean;
  /** What the API said about a field, or about anything inside it. */
  errorOf: (field: string) => string | undefined;
  /** A failure that belongs to none of the form's fields. */
  failure: string | undefined;
}

/** A form that is validated by the API. On failure it keeps what was typed, and marks and focuses the field. */
export function useApiForm<Values extends FieldValues>(
  defaults: Values,
  save: (values: Values, event?: BaseSyntheticEvent) => Promise<unknown>,
): ApiForm<Values> {
  const client = useContext(QueryClientContext);
  const form = useForm<Values>({ defaultValues: defaults as DefaultValues<Values> });
  const [error, setError] = useState<unknown>();
  const fields = Object.entries(error instanceof ApiError ? error.fields : {});

  const run = form.handleSubmit(async (values, event) => {
    setError(undefined);
    try {
      await save(values, event);
      await client?.invalidateQueries();
    } catch (thrown) {
      setError(thrown);
      requestAnimationFrame(() =>
        (event?.target as HTMLElement | undefined)
          ?.closest("form")
          ?.querySelector<HTMLElement>("[aria-invalid=true]")
          ?.focus(),
      );
    }
  });
  const isShownAtFields = fields.length > 0 && fields.every(([path]) => path.split(".")[0]! in defaults);
  return {
    ...form,
    submit: (event) => void run(event),
    isBusy: form.formState.isSubmitting,
    errorOf(field) {
      const [path, message] = fields.find(([name]) => name === field || name.startsWith(`${field}.`)) ?? [];
      return path && path !== field ? `${path.slice(field.length + 1)}: ${message}` : message;
    },
    failure: error && !isShownAtFields ? messageOf(error) : undefined,
  };
}

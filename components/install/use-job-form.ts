import { useLayoutEffect, useRef } from "react";
import type { FieldValues } from "react-hook-form";
import { api, ApiError } from "../data/api";
import { NOT_SAVED, useApiForm, type ApiForm } from "../forms/use-api-form";
import { usePreview, type Preview } from "../data/use-preview";

interface Previewed {
  obstacles: string[];
  digest: string;
}

interface Options<Values, Shown, Job> {
  kind: "install" | "upgrade";
  draftName: string;
  defaults: Values;
  requestOf: (values: Values) => object;
  inputsOf: (shown: Shown) => Array<{ name: string }>;
  /** After a failed try, what the form holds is no forgotten draft. */
  isRetry: boolean;
  onStarted: (job: Job) => void;
}

/** An obstacle that concerns one input begins with its name. */
function faultsAt(inputs: Array<{ name: string }>, obstacles: string[]): Record<string, string> {
  const faultsOf = ({ name }: { name: string }): Array<[string, string]> =>
    obstacles.filter((one) => one.startsWith(`${name}: `)).map((one) => [`values.${name}`, one.slice(name.length + 2)]);
  return Object.fromEntries(inputs.flatMap(faultsOf));
}

/** A form that starts only what its preview has shown. Its draft stays, for another try. */
export function useJobForm<Values extends FieldValues, Shown extends Previewed, Job>(
  options: Options<Values, Shown, Job>,
): [ApiForm<Values>, Preview<Shown>] {
  const { kind, draftName, defaults, requestOf, inputsOf, isRetry, onStarted } = options;
  const onScreen = useRef<Preview<Shown>>(undefined);
  const form = useApiForm(draftName, defaults, async (values) => {
    const { shown, error, isStale, refetch } = onScreen.current!;
    if (error && !isStale) throw error;
    if (!shown || isStale) return NOT_SAVED;
    const { obstacles, digest } = shown;
    if (obstacles[0]) throw new ApiError(obstacles[0], 400, faultsAt(inputsOf(shown), obstacles));
    // The entry may have changed meanwhile, and then the page must show how.
    onStarted(await api<Job>("POST", `/${kind}s`, { ...requestOf(values), digest }).finally(() => void refetch()));
    return NOT_SAVED;
  });
  const preview = usePreview<Shown>(`/${kind}-previews`, requestOf(form.watch()));
  useLayoutEffect(() => void (onScreen.current = preview));
  return [isRetry ? { ...form, draft: { ...form.draft, isRestored: false } } : form, preview];
}

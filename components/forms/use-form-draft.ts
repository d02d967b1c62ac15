import { useEffect, useEffectEvent, useRef, useState } from "react";
import type { FieldValues, Path, PathValue, UseFormReturn } from "react-hook-form";
import { readDraft, useDraftKey, writeDraft } from "./drafts";
import { isSame, merge } from "./merge";

/** Only the fields that were changed: as they were, and as they are. */
interface Draft {
  base: FieldValues;
  values: FieldValues;
}

export interface FormDraft {
  /** Whether the form opened with what was typed earlier. */
  isRestored: boolean;
  /** Fields that were changed both here and by someone else. */
  conflicts: string[];
  discard: () => void;
  /** For when these values have been saved. */
  noteSaved: (values: FieldValues) => void;
  /** For when what was saved has been read back. */
  noteReloaded: () => void;
}

export interface Opening<Values> {
  key: string | undefined;
  values: Values;
  isRestored: boolean;
  conflicts: string[];
}

/** What a form opens with: what is saved, under what was typed earlier. */
export function useOpening<Values extends FieldValues>(name: string | null, saved: Values): Opening<Values> {
  const key = useDraftKey(name ?? "");
  const [opening] = useState((): Opening<Values> => {
    const [draft, conflicts] = [name === null ? undefined : readDraft<Draft>(key), [] as string[]];
    const values = draft ? (merge(draft.base, draft.values, saved, conflicts) as Values) : saved;
    return { key: name === null ? undefined : key, values, isRestored: !isSame(values, saved), conflicts };
  });
  return opening;
}

function draftOf(base: FieldValues, values: FieldValues): Draft | undefined {
  const changed = Object.keys(base).filter((field) => !isSame(base[field], values[field]));
  const only = (all: FieldValues): FieldValues => Object.fromEntries(changed.map((field) => [field, all[field]]));
  return changed.length > 0 ? structuredClone({ base: only(base), values: only(values) }) : undefined;
}

/** Keeps a form's edits as a draft. Fields that were not edited follow what is saved, so a save undoes nobody's change. */
export function useFormDraft<Values extends FieldValues>(
  form: UseFormReturn<Values>,
  opening: Opening<Values>,
  saved: Values,
): FormDraft {
  const { key } = opening;
  const base = useRef<FieldValues>(saved);
  const [{ isRestored, conflicts }, setNotes] = useState<Pick<FormDraft, "isRestored" | "conflicts">>(opening);
  const [reloads, setReloads] = useState(0);
  const keep = (): void => void (key && writeDraft(key, draftOf(base.current, form.getValues())));
  const show = (values: FieldValues): void => {
    base.current = saved;
    for (const field of Object.keys(values) as Array<Path<Values>>)
      if (!isSame(values[field], form.getValues(field)))
        form.setValue(field, structuredClone(values[field]) as PathValue<Values, Path<Values>>);
    keep();
  };

  const onEdit = useEffectEvent(keep);
  useEffect(() => form.subscribe({ formState: { values: true }, callback: () => onEdit() }), [form]);
  const follow = useEffectEvent(() => {
    if (!key || isSame(base.current, saved)) return;
    const found: string[] = [];
    show(merge(base.current, form.getValues(), saved, found) as FieldValues);
    if (found.length > 0) setNotes((notes) => ({ ...notes, conflicts: [...new Set([...notes.conflicts, ...found])] }));
  });
  const savedText = JSON.stringify(saved);
  // eslint-disable-next-line react-hooks/set-state-in-effect -- The values live in the form library, outside React.
  useEffect(() => follow(), [savedText, reloads]);

  const clearNotes = (): void => setNotes({ isRestored: false, conflicts: [] });
  return {
    isRestored,
    conflicts,
    discard: () => (show(saved), clearNotes()),
    noteSaved(values) {
      base.current = structuredClone(values);
      keep();
      clearNotes();
    },
    noteReloaded: () => setReloads((count) => count + 1),
  };
}

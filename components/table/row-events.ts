import type { KeyboardEvent, MouseEvent } from "react";

const STEPS: Record<string, (row: Element) => Element | null | undefined> = {
  ArrowDown: (row) => row.nextElementSibling,
  ArrowUp: (row) => row.previousElementSibling,
  j: (row) => row.nextElementSibling,
  k: (row) => row.previousElementSibling,
  Home: (row) => row.parentElement?.firstElementChild,
  End: (row) => row.parentElement?.lastElementChild,
};

/** A click anywhere in a row acts like a click on its `data-opens` control, which is what the keyboard reaches. */
export function openRow({ target, currentTarget }: MouseEvent<HTMLElement>): void {
  const isOwnClick =
    currentTarget.contains(target as Node) && !(target as HTMLElement).closest("a, button, label, input, textarea");
  if (isOwnClick && !getSelection()?.toString()) currentTarget.querySelector<HTMLElement>("[data-opens]")?.click();
}

/** Arrows, or J and K, move between rows. X selects one, and Esc selects none. */
export function onRowKey(event: KeyboardEvent<HTMLElement>, clearSelection: () => void): void {
  const { key, currentTarget: row } = event;
  const target = event.target as HTMLElement;
  // Events of a row's dialog or menu come here too.
  const isOthers = !row.contains(target) || target.matches("textarea, select, input:not([type=checkbox])");
  if (isOthers || event.defaultPrevented || event.metaKey || event.ctrlKey || event.altKey) return;
  if (key === "Escape") clearSelection();
  else if (key === "x") row.querySelector<HTMLElement>("[data-selects]")?.click();
  else if (Object.hasOwn(STEPS, key)) {
    event.preventDefault();
    const next = STEPS[key]!(row) as HTMLElement | null | undefined;
    (next?.querySelector<HTMLElement>("[data-opens]") ?? next)?.focus();
  }
}

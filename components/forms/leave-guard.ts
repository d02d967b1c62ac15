const reasons = new Set<unknown>();

function ask(event: BeforeUnloadEvent): void {
  event.preventDefault();
}

/** While any reason holds, the browser asks before a reload or before the tab closes. */
export function askBeforeLeaving(reason: unknown, holds: boolean): void {
  if (holds) reasons.add(reason);
  else reasons.delete(reason);
  if (reasons.size > 0) addEventListener("beforeunload", ask);
  else removeEventListener("beforeunload", ask);
}

export function letLeave(): void {
  for (const reason of reasons) askBeforeLeaving(reason, false);
}

import { useSearchParams } from "next/navigation";

export type UrlChanges = Record<string, string | null>;

/** These name a sheet or a dialog. Opening one adds to the browser's history, so that Back closes it. */
const PANELS = ["open", "add", "edit"];

const hasPanel = ({ searchParams }: URL): boolean => PANELS.some((name) => searchParams.has(name));
const isOwnEntry = (): boolean => (history.state as { isPanel?: boolean } | null)?.isPanel === true;

/** Filters, selections and open panels live in the URL, so that a view can be reloaded and passed on. */
export function useUrlState(): [get: (name: string) => string, set: (changes: UrlChanges) => void] {
  const params = useSearchParams();
  return [(name) => params.get(name) ?? "", setUrlState];
}

export function setUrlState(changes: UrlChanges): void {
  const url = new URL(location.href);
  const hadPanel = hasPanel(url);
  for (const [name, value] of Object.entries(changes)) {
    if (value) url.searchParams.set(name, value);
    else url.searchParams.delete(name);
  }
  if (hasPanel(url) && !hadPanel) history.pushState({ isPanel: true }, "", url);
  else history.replaceState({ isPanel: hasPanel(url) && isOwnEntry() }, "", url);
}

let isGoingBack = false;

/** Leaves the history as it was before the panel opened. */
export function closePanel(): void {
  if (!isOwnEntry()) return setUrlState(Object.fromEntries(PANELS.map((name) => [name, null])));
  if (isGoingBack) return;
  isGoingBack = true;
  addEventListener("popstate", () => (isGoingBack = false), { once: true });
  history.back();
}

/** The item whose form is open, as it is saved now, or "new". */
export function useEditing<Item>(
  items: Item[] | undefined,
  keyOf: (item: Item) => string,
): [Item | "new" | undefined, (item: Item | "new") => void] {
  const [get, set] = useUrlState();
  const editing = get("add") ? "new" : items?.find((item) => keyOf(item) === get("edit"));
  return [editing, (item) => set(item === "new" ? { add: "1" } : { edit: keyOf(item) })];
}

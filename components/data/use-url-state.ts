import { useSearchParams } from "next/navigation";

export type UrlChanges = Record<string, string | null>;

/** Filters and selections live in the URL, so that a view can be reloaded and passed on. */
export function useUrlState(): [get: (name: string) => string, set: (changes: UrlChanges) => void] {
  const params = useSearchParams();
  return [(name) => params.get(name) ?? "", setUrlState];
}

function setUrlState(changes: UrlChanges): void {
  const url = new URL(location.href);
  for (const [name, value] of Object.entries(changes)) {
    if (value) url.searchParams.set(name, value);
    else url.searchParams.delete(name);
  }
  history.replaceState(null, "", url);
}

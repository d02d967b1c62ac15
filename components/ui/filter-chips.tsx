import { X } from "lucide-react";
import type { ReactNode } from "react";
import { useUrlState } from "../data/use-url-state";
import { Button } from "./button";

/** The filters in the URL that have no control of their own. */
export function FilterChips({ names }: { names: string[] }): ReactNode {
  const [get, set] = useUrlState();
  return names.filter(get).map((name) => (
    <Button key={name} icon={X} title="Remove this filter" onClick={() => set({ [name]: null })}>
      <span className="max-w-64 truncate">
        {name}: {get(name)}
      </span>
    </Button>
  ));
}

import { useState, type ReactNode } from "react";
import { matchesSearch } from "../format";
import { Checkbox } from "./field";
import { SearchInput } from "./search-input";

interface Props {
  /** `aside` is shown beside the label, without being part of it. */
  options: Array<{ value: string; label: ReactNode; aside?: ReactNode; isDisabled?: boolean }>;
  /** In the order of choosing. */
  chosen: string[];
  onChange: (chosen: string[]) => void;
  empty?: string;
}

const SEARCHED_FROM = 9;
const MOST_SHOWN = 100;

export function CheckList({ options, chosen, onChange, empty }: Props): ReactNode {
  const [search, setSearch] = useState("");
  // Those chosen at first lead a long list. Later choices do not move, or they would jump from under the pointer.
  const [leading] = useState(new Set(chosen));
  const isLong = options.length >= SEARCHED_FROM;
  const found = options
    .filter(({ value, label }) => matchesSearch(search, typeof label === "string" ? label : value))
    .sort((a, b) => (isLong ? Number(leading.has(b.value)) - Number(leading.has(a.value)) : 0));
  return (
    <div className="grid grid-cols-1 gap-1.5">
      {isLong && <SearchInput label="Search this list" value={search} onChange={setSearch} className="w-full" />}
      <div className="grid max-h-48 gap-x-6 gap-y-2 overflow-y-auto rounded-md border p-2.5 sm:grid-cols-2">
        {found.length === 0 && <p className="text-muted sm:col-span-2">{search ? "Nothing matches." : empty}</p>}
        {found.slice(0, MOST_SHOWN).map(({ value, label, aside, isDisabled }) => (
          <div key={value} className="flex min-w-0 items-start justify-between gap-2">
            <Checkbox
              label={label}
              disabled={isDisabled}
              checked={chosen.includes(value)}
              onChange={({ target }) =>
                onChange(target.checked ? [...chosen, value] : chosen.filter((one) => one !== value))
              }
            />
            {aside}
          </div>
        ))}
        {found.length > MOST_SHOWN && (
          <p className="text-muted sm:col-span-2">And {found.length - MOST_SHOWN} more. Search to find them.</p>
        )}
      </div>
    </div>
  );
}

import type { ReactNode } from "react";
import { Checkbox } from "./field";

interface Props {
  options: Array<{ value: string; label: ReactNode }>;
  /** In the order of choosing. */
  chosen: string[];
  onChange: (chosen: string[]) => void;
  empty?: string;
}

export function CheckList({ options, chosen, onChange, empty }: Props): ReactNode {
  return (
    <div className="grid max-h-48 gap-2 overflow-y-auto rounded-md border p-2.5 sm:grid-cols-2">
      {options.length === 0 && <p className="text-muted sm:col-span-2">{empty}</p>}
      {options.map(({ value, label }) => (
        <Checkbox
          key={value}
          label={label}
          checked={chosen.includes(value)}
          onChange={({ target }) =>
            onChange(target.checked ? [...chosen, value] : chosen.filter((one) => one !== value))
          }
        />
      ))}
    </div>
  );
}

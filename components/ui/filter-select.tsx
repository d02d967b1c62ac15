import type { ReactNode } from "react";
import { Select } from "./field";

interface Props {
  label: string;
  /** The title of "no filter". */
  all: string;
  options: string[] | Record<string, string>;
  value: string;
  onChange: (value: string) => void;
  className?: string;
}

export function FilterSelect({ label, all, options, value, onChange, className = "w-36" }: Props): ReactNode {
  // A link may name something that has since been deleted.
  const titles = new Map([
    ...(value ? [[value, value] as const] : []),
    ...(Array.isArray(options) ? options.map((one) => [one, one] as const) : Object.entries(options)),
  ]);
  const ordered = Array.isArray(options)
    ? [...titles].sort()
    : Object.hasOwn(options, value)
      ? Object.entries(options)
      : [...titles];
  return (
    <Select aria-label={label} value={value} onChange={({ target }) => onChange(target.value)} className={className}>
      <option value="">{all}</option>
      {ordered.map(([option, title]) => (
        <option key={option} value={option}>
          {title}
        </option>
      ))}
    </Select>
  );
}

"use client";

import clsx from "clsx";
import { Search } from "lucide-react";
import { useState, type ReactNode } from "react";
import { Input } from "./field";

interface Props {
  label: string;
  value: string;
  onChange: (value: string) => void;
  className?: string;
}

export function SearchInput({ label, value, onChange, className = "w-full sm:w-64" }: Props): ReactNode {
  // The URL follows a moment after each key, so while the field has the focus it shows its own text.
  const [typed, setTyped] = useState<string>();
  return (
    <div className={clsx("relative", className)}>
      <Search aria-hidden className="pointer-events-none absolute top-2.25 left-2.5 size-3.5 text-muted" />
      <Input
        type="search"
        aria-label={label}
        placeholder={label}
        maxLength={200}
        className="pl-8"
        value={typed ?? value}
        // Inside a form, Enter would save it.
        onKeyDown={(event) => event.key === "Enter" && event.preventDefault()}
        onBlur={() => setTyped(undefined)}
        onChange={({ target }) => {
          setTyped(target.value);
          onChange(target.value);
        }}
      />
    </div>
  );
}

"use client";

import clsx from "clsx";
import { RadioGroup, Tabs as Primitive } from "radix-ui";
import type { ReactNode } from "react";

interface Props<Value extends string> {
  label: string;
  options: Partial<Record<Value, ReactNode>>;
  value: Value;
  onChange: (value: Value) => void;
}

/** A few choices side by side, of which one holds. */
export function ChoiceBar<Value extends string>({ label, options, value, onChange }: Props<Value>): ReactNode {
  return (
    <RadioGroup.Root
      aria-label={label}
      value={value}
      onValueChange={(next) => onChange(next as Value)}
      className="flex w-fit flex-wrap gap-0.5 rounded-md border bg-sunken p-0.5"
    >
      {Object.entries<ReactNode>(options).map(([option, title]) => (
        <RadioGroup.Item
          key={option}
          value={option}
          className="h-6.5 rounded px-2.5 text-xs font-medium text-muted hover:text-ink aria-checked:bg-surface aria-checked:text-ink aria-checked:shadow-xs aria-checked:ring aria-checked:ring-line-strong"
        >
          {title}
        </RadioGroup.Item>
      ))}
    </RadioGroup.Root>
  );
}

/** `children` is the content of the chosen tab. With `isHidden` only that shows, and keeps its state when the tabs appear. */
export function Tabs<Value extends string>({
  label,
  options,
  value,
  onChange,
  isHidden,
  children,
}: Props<Value> & { isHidden?: boolean; children: ReactNode }): ReactNode {
  return (
    <Primitive.Root value={value} onValueChange={(next) => onChange(next as Value)} className="grid grid-cols-1 gap-4">
      <Primitive.List
        aria-label={label}
        hidden={isHidden}
        className="flex gap-x-5 overflow-x-auto shadow-[inset_0_-1px_var(--color-line)]"
      >
        {Object.entries<ReactNode>(options).map(([option, title]) => (
          <Primitive.Trigger
            key={option}
            value={option}
            className={clsx(
              "shrink-0 border-b-2 py-2 font-medium -outline-offset-2",
              option === value ? "border-accent" : "border-transparent text-muted hover:text-ink",
            )}
          >
            {title}
          </Primitive.Trigger>
        ))}
      </Primitive.List>
      <Primitive.Content value={value} tabIndex={-1} className="grid grid-cols-1 gap-4 outline-none">
        {children}
      </Primitive.Content>
    </Primitive.Root>
  );
}

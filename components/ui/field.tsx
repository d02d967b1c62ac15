"use client";

import clsx from "clsx";
import { ChevronDown } from "lucide-react";
import { createContext, useContext, useId, type ComponentProps, type ReactNode } from "react";

const ControlContext = createContext<{ id?: string; "aria-describedby"?: string; "aria-invalid"?: boolean }>({});
const CONTROL =
  "w-full min-w-0 rounded-md border border-line-strong bg-surface px-2.5 outline-offset-0 disabled:opacity-60 aria-invalid:border-bad";

interface FieldProps {
  label: ReactNode;
  /** Shown beside the label, without being part of it. */
  aside?: ReactNode;
  hint?: ReactNode;
  error?: string;
  className?: string;
  children: ReactNode;
}

function Remarks({ id, hint, error }: Pick<FieldProps, "hint" | "error"> & { id: string }): ReactNode {
  return (
    <div id={id} className="grid gap-1 text-xs wrap-anywhere empty:hidden">
      {error && (
        <p role="alert" className="text-bad">
          {error}
        </p>
      )}
      {hint && <p className="whitespace-pre-line text-muted">{hint}</p>}
    </div>
  );
}

/** Labels the one control inside it, and ties the hint and the error to that control. */
export function Field({ label, aside, hint, error, className, children }: FieldProps): ReactNode {
  const id = useId();
  return (
    <div className={clsx("grid min-w-0 content-start gap-1.5", className)}>
      <div className="flex min-w-0 items-center gap-2">
        <label htmlFor={id} className="font-medium wrap-anywhere">
          {label}
        </label>
        {aside}
      </div>
      <ControlContext value={{ id, "aria-describedby": `${id}-remarks`, "aria-invalid": Boolean(error) }}>
        {children}
      </ControlContext>
      <Remarks id={`${id}-remarks`} hint={hint} error={error} />
    </div>
  );
}

/** The same for several controls, which label themselves. */
export function FieldGroup({ label, aside, hint, error, className, children }: FieldProps): ReactNode {
  const id = useId();
  return (
    <div
      role="group"
      aria-labelledby={id}
      data-invalid={error ? "" : undefined}
      className={clsx("grid min-w-0 content-start gap-1.5", className)}
    >
      <div className="flex min-w-0 items-center gap-2">
        <span id={id} className="font-medium wrap-anywhere">
          {label}
        </span>
        {aside}
      </div>
      <Remarks id={`${id}-remarks`} hint={hint} error={error} />
      <ControlContext value={{}}>{children}</ControlContext>
    </div>
  );
}

export function Input({ mono, className, ...rest }: ComponentProps<"input"> & { mono?: boolean }): ReactNode {
  return (
    <input
      spellCheck={false}
      autoComplete="off"
      {...useContext(ControlContext)}
      className={clsx(CONTROL, "h-8", mono && "font-mono text-xs", className)}
      {...rest}
    />
  );
}

export function Textarea({ mono, className, ...rest }: ComponentProps<"textarea"> & { mono?: boolean }): ReactNode {
  const look = clsx(
    CONTROL,
    "field-sizing-content max-h-72 resize-none py-[5px] leading-5",
    mono && "font-mono text-xs",
    className,
  );
  return <textarea rows={1} spellCheck={false} {...useContext(ControlContext)} className={look} {...rest} />;
}

export function Select({ className, ...rest }: ComponentProps<"select">): ReactNode {
  return (
    <div className={clsx("relative min-w-0", className)}>
      <select
        {...useContext(ControlContext)}
        className={clsx(CONTROL, "h-8 appearance-none truncate pr-7")}
        {...rest}
      />
      <ChevronDown aria-hidden className="pointer-events-none absolute top-2.25 right-2 size-3.5 text-muted" />
    </div>
  );
}

export function Checkbox({
  label,
  hint,
  ...rest
}: ComponentProps<"input"> & { label: ReactNode; hint?: string }): ReactNode {
  return (
    <label className="flex min-w-0 cursor-pointer gap-2">
      <input type="checkbox" className="mt-0.5 size-4 shrink-0 accent-accent-solid" {...rest} />
      <span className="min-w-0 wrap-anywhere">
        {label}
        {hint && <span className="block text-xs text-muted">{hint}</span>}
      </span>
    </label>
  );
}

import clsx from "clsx";
import { LoaderCircle, type LucideIcon } from "lucide-react";
import Link from "next/link";
import type { ComponentProps, ReactNode } from "react";

const VARIANTS = {
  primary: "border-transparent bg-accent-solid text-on-accent hover:brightness-110",
  plain: "border-line-strong bg-surface hover:bg-hover",
  quiet: "border-transparent text-muted hover:bg-hover hover:text-ink",
  danger: "border-bad/40 bg-bad-soft text-bad hover:border-bad",
};

interface Look {
  variant?: keyof typeof VARIANTS;
  icon?: LucideIcon;
  small?: boolean;
}

export function buttonClass({ variant = "plain", small }: Look, hasText = true): string {
  return clsx(
    "inline-flex shrink-0 items-center justify-center gap-1.5 rounded-md border font-medium whitespace-nowrap transition-colors disabled:opacity-50",
    small ? ["h-7 text-xs", hasText ? "px-2" : "w-7"] : ["h-8", hasText ? "px-3" : "w-8"],
    VARIANTS[variant],
  );
}

/** A button without text must have a `label`. A busy one keeps the focus, which a disabled one would lose. */
export function Button(props: ComponentProps<"button"> & Look & { busy?: boolean; label?: string }): ReactNode {
  const { variant, small, icon, busy, label, className, children, onClick, ...rest } = props;
  const Icon = busy ? LoaderCircle : icon;
  return (
    <button
      type="button"
      aria-label={label}
      title={label}
      aria-disabled={busy || undefined}
      // The second half of a double click may come before `busy` shows. A page drawn on the server can have no handler.
      onClick={
        busy === undefined ? onClick : (event) => (busy || event.detail > 1 ? event.preventDefault() : onClick?.(event))
      }
      className={clsx(buttonClass({ variant, small }, Boolean(children)), className)}
      {...rest}
    >
      {Icon && <Icon aria-hidden className={clsx("size-3.5", busy && "animate-spin")} />}
      {children}
    </button>
  );
}

export function ButtonLink({
  variant,
  small,
  icon: Icon,
  children,
  ...rest
}: ComponentProps<typeof Link> & Look): ReactNode {
  return (
    <Link className={buttonClass({ variant, small })} {...rest}>
      {Icon && <Icon aria-hidden className="size-3.5" />}
      {children}
    </Link>
  );
}

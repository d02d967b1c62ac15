import clsx from "clsx";
import { ChevronRight } from "lucide-react";
import Link from "next/link";
import type { ReactNode } from "react";

interface PageProps {
  title: string;
  /** For the page of one item: the list that it belongs to. */
  parent?: { title: string; href: string };
  badge?: ReactNode;
  description?: ReactNode;
  actions?: ReactNode;
  /** Fills the window, for pages whose panes scroll by themselves. */
  full?: boolean;
  children: ReactNode;
}

export function Page({ title, parent, badge, description, actions, full, children }: PageProps): ReactNode {
  return (
    <div
      className={clsx("mx-auto flex w-full flex-col p-4", full ? "gap-3 lg:h-dvh" : "max-w-7xl gap-4 md:px-8 md:py-5")}
    >
      <title>{`${title} · MCP Fleet`}</title>
      <header className="flex flex-wrap items-start justify-between gap-3">
        <div className="min-w-0">
          <div className="flex min-h-8 flex-wrap items-center gap-x-2">
            {parent && (
              <Link href={parent.href} className="flex items-center gap-2 text-lg text-muted hover:text-ink">
                {parent.title}
                <ChevronRight aria-hidden className="size-4" />
              </Link>
            )}
            <h1 className={clsx("mr-1 text-lg font-semibold tracking-tight wrap-anywhere", parent && "font-mono")}>
              {title}
            </h1>
            {badge}
          </div>
          {description && <p className="wrap-anywhere text-muted">{description}</p>}
        </div>
        <div className="flex flex-wrap items-center gap-2">{actions}</div>
      </header>
      {children}
    </div>
  );
}

interface CardProps {
  title?: string;
  actions?: ReactNode;
  padded?: boolean;
  className?: string;
  children: ReactNode;
}

export function Card({ title, actions, padded, className, children }: CardProps): ReactNode {
  return (
    <section aria-label={title} className={clsx("min-w-0 overflow-clip rounded-lg border bg-surface", className)}>
      {title && (
        <div className="flex min-h-11 flex-wrap items-center justify-between gap-2 border-b px-4 py-1.5">
          <h2 className="font-medium">{title}</h2>
          {actions}
        </div>
      )}
      {padded ? <div className="grid grid-cols-1 gap-4 p-4">{children}</div> : children}
    </section>
  );
}

export function Toolbar({ children }: { children: ReactNode }): ReactNode {
  return <div className="flex flex-wrap items-center gap-2">{children}</div>;
}

export function Section({ title, children }: { title: string; children: ReactNode }): ReactNode {
  return (
    <section className="grid grid-cols-1 gap-2">
      <h3 className="text-xs font-medium text-muted">{title}</h3>
      {children}
    </section>
  );
}

export function Facts({ facts }: { facts: Record<string, ReactNode> }): ReactNode {
  return (
    <dl className="grid grid-cols-[auto_minmax(0,1fr)] gap-x-6 gap-y-1.5">
      {Object.entries(facts).map(([name, value]) =>
        value ? (
          <div key={name} className="contents">
            <dt className="text-muted">{name}</dt>
            <dd className="wrap-anywhere">{value}</dd>
          </div>
        ) : null,
      )}
    </dl>
  );
}

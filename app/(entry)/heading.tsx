import type { ReactNode } from "react";

export function Heading({ title, children }: { title: string; children?: ReactNode }): ReactNode {
  return (
    <div>
      <h1 className="text-base font-semibold wrap-anywhere">{title}</h1>
      {children && <p className="mt-1 wrap-anywhere text-muted">{children}</p>}
    </div>
  );
}

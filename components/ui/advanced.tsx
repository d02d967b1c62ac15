import type { ReactNode } from "react";

/** Fields that few need. `isOpen` unfolds them, as for a fault in one. */
export function Advanced({ isOpen, children }: { isOpen: boolean; children: ReactNode }): ReactNode {
  return (
    <details open={isOpen || undefined}>
      <summary className="w-fit font-medium text-muted">Advanced</summary>
      <div className="mt-4 grid gap-4 sm:grid-cols-2">{children}</div>
    </details>
  );
}

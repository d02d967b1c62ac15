import type { ReactNode } from "react";
import { useIsReadOnly } from "./data/viewer";

/** Around what changes or calls something, which a viewer is not offered. */
export function UnlessReadOnly({ children }: { children: ReactNode }): ReactNode {
  return useIsReadOnly() ? null : children;
}

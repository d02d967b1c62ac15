import { createContext, useContext } from "react";
import type { Viewer } from "@/lib/contracts/user";

export const ViewerContext = createContext<Viewer>({ id: "", email: "", isAdmin: false });

/** Decides only what is shown. The API decides what is allowed. */
export function useViewer(): Viewer {
  return useContext(ViewerContext);
}

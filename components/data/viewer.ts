import { createContext, useContext } from "react";
import type { Viewer } from "@/lib/contracts/user";

export const ViewerContext = createContext<Viewer>({
  id: "",
  email: "",
  role: "member",
  isAdmin: false,
  seesAll: false,
});

/** Decides only what is shown. The API decides what is allowed. */
export function useViewer(): Viewer {
  return useContext(ViewerContext);
}

/** Whether they have the role `viewer`, who is offered nothing that changes or calls. */
export function useIsReadOnly(): boolean {
  return useViewer().role === "viewer";
}

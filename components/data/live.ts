import { createContext, useContext } from "react";

export const LiveContext = createContext(true);

/** Whether the gateway's event stream is connected. */
export function useIsLive(): boolean {
  return useContext(LiveContext);
}

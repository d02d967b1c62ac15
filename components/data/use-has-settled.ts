import { useIsFetching } from "@tanstack/react-query";
import { startTransition, useEffect, useState } from "react";

const LONGEST_WAIT_MS = 1000;
const DRAWING_MS = 50;

/** Turns true, and stays so, once the page has its data on screen. For what is costly to draw and can come last. */
export function useHasSettled(): boolean {
  const [hasSettled, setSettled] = useState(false);
  const isLoading = useIsFetching({ predicate: ({ state }) => state.data === undefined }) > 0;
  useEffect(() => {
    const timer = setTimeout(() => startTransition(() => setSettled(true)), isLoading ? LONGEST_WAIT_MS : DRAWING_MS);
    return () => clearTimeout(timer);
  }, [isLoading]);
  return hasSettled;
}

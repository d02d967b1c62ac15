"use client";

import type { ReactNode } from "react";
import { LoadFailure } from "@/components/ui/loaded";

export default function PageError({ error, reset }: { error: Error; reset: () => void }): ReactNode {
  return <LoadFailure error={error} retry={reset} />;
}

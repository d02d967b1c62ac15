import type { ReactNode } from "react";

export function Logo(): ReactNode {
  return (
    <span className="flex items-center gap-2 font-semibold tracking-tight">
      <svg
        aria-hidden
        viewBox="0 0 24 24"
        className="size-6 rounded-md bg-accent-solid fill-none stroke-on-accent stroke-2"
      >
        <path d="M5 12h14M9 12c3 0 2-5 6-5h2M9 12c3 0 2 5 6 5h2" strokeLinecap="round" />
      </svg>
      MCP Fleet
    </span>
  );
}

import { Download } from "lucide-react";
import type { ReactNode } from "react";
import { withQuery } from "../data/api";
import { buttonClass } from "./button";

export function ExportLink({ path, filter }: { path: string; filter: Record<string, string> }): ReactNode {
  return (
    <a download href={withQuery(`/api/v1${path}`, filter)} className={buttonClass({})}>
      <Download aria-hidden className="size-3.5" />
      Export CSV
    </a>
  );
}

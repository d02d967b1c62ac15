import type { ReactNode } from "react";
import type { ClientConfigView } from "@/lib/contracts/import";
import { useItems } from "../data/queries";
import { Badge } from "../ui/badge";
import { Button } from "../ui/button";
import { Actions } from "../ui/dialog";
import { Loaded } from "../ui/loaded";
import { Notice } from "../ui/notice";

/** Stands for a file where the gateway reads the clients' configs itself, so that their secrets stay out of the browser. */
export class FromClients extends Blob {}

function FoundFile({ title, file, servers, warnings, error }: ClientConfigView): ReactNode {
  return (
    <li className="grid grid-cols-1 gap-0.5">
      <div className="flex flex-wrap items-center gap-x-2">
        <span className="font-medium">{title}</span>
        <code className="min-w-0 flex-1 text-xs wrap-anywhere text-muted">{file}</code>
        <Badge tone={error ? "bad" : "neutral"}>{error ? "Cannot be read" : `${servers.length} found`}</Badge>
      </div>
      {[...(error ? [error] : []), ...new Set(warnings)].map((text) => (
        <p key={text} className="text-xs wrap-anywhere text-muted">
          {text}
        </p>
      ))}
    </li>
  );
}

/** Says which clients' configs were found, above the preview of their servers. */
export function ClientConfigs({ onBack, children }: { onBack: () => void; children: ReactNode }): ReactNode {
  return (
    <Loaded query={useItems<ClientConfigView>("/client-configs", [])}>
      {(files) => (
        <>
          <ul aria-label="Clients" className="grid grid-cols-1 gap-2 empty:hidden">
            {files.map((one) => (
              <FoundFile key={one.client} {...one} />
            ))}
          </ul>
          {files.some(({ servers }) => servers.length > 0) ? (
            children
          ) : (
            <>
              <Notice>
                No client on this machine has servers. For those of a single project, choose its config file.
              </Notice>
              <Actions>
                <Button onClick={onBack}>Back</Button>
              </Actions>
            </>
          )}
        </>
      )}
    </Loaded>
  );
}

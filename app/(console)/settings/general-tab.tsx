import { Download, FileUp } from "lucide-react";
import type { ReactNode } from "react";
import { api } from "@/components/data/api";
import { useAbout, useSettings } from "@/components/data/queries";
import { useAction } from "@/components/data/use-action";
import { setUrlState } from "@/components/data/use-url-state";
import { Button, ButtonLink } from "@/components/ui/button";
import { Loaded } from "@/components/ui/loaded";
import { Card, Facts, Toolbar } from "@/components/ui/page";
import { ApiTokens } from "./api-tokens";
import { AllowedHostsForm, RegistriesForm, RetentionForm } from "./forms";
import { NodesCard } from "./nodes-card";

async function downloadExport(): Promise<void> {
  const text = `${JSON.stringify(await api("GET", "/export"), null, 2)}\n`;
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], { type: "application/json" }));
  link.download = "mcp-fleet.json";
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

export function GeneralTab(): ReactNode {
  const [settings, about] = [useSettings(), useAbout()];
  const exporting = useAction(downloadExport);
  return (
    <div className="grid max-w-3xl grid-cols-1 gap-5">
      <NodesCard />
      <Card title="Call log" padded>
        <p className="text-muted">
          Older calls are deleted once either limit is passed. Usage keeps its sums for all these days, and the overview
          for 30.
        </p>
        <Loaded query={settings}>{({ retention }) => <RetentionForm retention={retention} />}</Loaded>
      </Card>
      <Card title="Import and export" padded>
        <p className="text-muted">
          The export has all servers, routes, groups and checks, with placeholders in place of secrets. Import it
          elsewhere, or start with it as <code className="text-xs">--config</code>.
        </p>
        <Toolbar>
          <Button icon={Download} busy={exporting.isPending} onClick={() => exporting.mutate()}>
            Export
          </Button>
          <ButtonLink icon={FileUp} href="/servers?add=1">
            Import
          </ButtonLink>
        </Toolbar>
      </Card>
      <Card title="Registries" padded>
        <p className="text-muted">
          Discover searches these. Any that has the MCP Registry&apos;s API will do, and none is contacted until
          Discover is opened.
        </p>
        <Loaded query={settings}>{({ registries }) => <RegistriesForm registries={registries} />}</Loaded>
      </Card>
      <Card title="Private network" padded>
        <p className="text-muted">
          A URL that comes from a server or a client, such as that of an OAuth provider, may not lead to a private
          address unless its host is listed here.
        </p>
        <Loaded query={settings}>{({ oauth }) => <AllowedHostsForm hosts={oauth.allowedHosts} />}</Loaded>
      </Card>
      <ApiTokens />
      <Card title="This gateway" padded>
        <Loaded query={about}>
          {({ version, url }) => (
            <Facts
              facts={{
                Version: version,
                Address: <code className="text-xs">{url}</code>,
                "Admin API": (
                  <span className="flex flex-wrap gap-x-3">
                    <a href={`${url}/api/v1/openapi.json`} className="link">
                      OpenAPI document
                    </a>
                    <button type="button" onClick={() => setUrlState({ add: "viewer" })} className="link">
                      Make a token
                    </button>
                  </span>
                ),
              }}
            />
          )}
        </Loaded>
      </Card>
    </div>
  );
}

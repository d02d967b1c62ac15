import { RefreshCw } from "lucide-react";
import type { ReactNode } from "react";
import { toast } from "sonner";
import { api } from "@/components/data/api";
import { withoutPrefix } from "@/components/data/nested-fields";
import { useAbout, useItems, useSettings } from "@/components/data/queries";
import { useAction } from "@/components/data/use-action";
import { useApiForm } from "@/components/forms/use-api-form";
import { Form, FormEnd } from "@/components/forms/form";
import { ShownOnce, useShownOnce } from "@/components/shown-once";
import { Badge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { Field, Input, Select } from "@/components/ui/field";
import { Loaded } from "@/components/ui/loaded";
import { Notice } from "@/components/ui/notice";
import { Card, Facts } from "@/components/ui/page";
import { TimeAgo } from "@/components/ui/time-ago";
import type { SigningKeyView } from "@/lib/contracts/oauth";
import type { SettingsView } from "@/lib/contracts/settings";

function RegistrationForm({ oauth }: { oauth: SettingsView["oauth"] }): ReactNode {
  const { registration, registrationsPerHour, unusedClientDays, metadataDocuments, hasRegistrationToken } = oauth;
  const form = useApiForm(
    "registration",
    { registration, registrationsPerHour, unusedClientDays, metadataDocuments },
    async (values) => {
      await api("PATCH", "/settings", { oauth: values }).catch(withoutPrefix("oauth"));
      toast("Saved.");
    },
  );
  const [issued, setIssued] = useShownOnce<{ token: string }>("registration token");
  const renewing = useAction(() => api<{ token: string }>("POST", "/settings/registration-token").then(setIssued));
  return (
    <Form form={form}>
      <Field label="Who may register a client">
        <Select {...form.register("registration")}>
          <option value="open">Anyone, which is what IDEs expect</option>
          <option value="token">Those with the initial access token</option>
          <option value="off">Only admins</option>
        </Select>
      </Field>
      <Field
        label="Metadata documents"
        hint="Claude Code and Codex use one, if offered. The gateway reads it from the internet."
      >
        <Select {...form.register("metadataDocuments")}>
          <option value="auto">Offer them while they can be read</option>
          <option value="on">Always offer them</option>
          <option value="off">Never; clients register instead</option>
        </Select>
      </Field>
      {oauth.unreadableDocument && (
        <Notice tone="warn">
          They are not offered for now, and clients register instead. {oauth.unreadableDocument.cause} Save to offer
          them again.
        </Notice>
      )}
      <div className="grid gap-4 sm:grid-cols-2">
        <Field label="Registrations an hour from one address" error={form.errorOf("registrationsPerHour")}>
          <Input type="number" {...form.register("registrationsPerHour", { valueAsNumber: true })} />
        </Field>
        <Field label="Days until an unused client is deleted" error={form.errorOf("unusedClientDays")}>
          <Input type="number" {...form.register("unusedClientDays", { valueAsNumber: true })} />
        </Field>
      </div>
      <FormEnd form={form} verb="Save">
        {form.watch("registration") === "token" && (
          <Button busy={renewing.isPending} onClick={() => renewing.mutate()}>
            {hasRegistrationToken ? "Replace the token" : "Make the token"}
          </Button>
        )}
      </FormEnd>
      {issued && (
        <ShownOnce
          title="Initial access token"
          description="A client sends it as a bearer token when it registers. It is not shown again."
          values={{ token: issued.token }}
          onClose={() => setIssued(undefined)}
        />
      )}
    </Form>
  );
}

export function ServerSettings(): ReactNode {
  const [settings, about, keys] = [useSettings(), useAbout().data, useItems<SigningKeyView>("/signing-keys", [])];
  const rotating = useAction(() => api("POST", "/signing-keys/rotate"));
  const rotate = (
    <Button small icon={RefreshCw} busy={rotating.isPending} onClick={() => rotating.mutate()}>
      Rotate now
    </Button>
  );
  return (
    <div className="grid max-w-3xl grid-cols-1 gap-5">
      <Card title="Registration" padded>
        <Loaded query={settings}>{({ oauth }) => <RegistrationForm oauth={oauth} />}</Loaded>
      </Card>
      <Card title="Signing keys" padded actions={rotate}>
        <p className="text-muted">The key changes every 90 days. Tokens signed with the one before go on working.</p>
        <Loaded query={keys}>
          {(all) => (
            <ul className="grid gap-2">
              {all.map(({ id, createdAt, retiredAt }) => (
                <li key={id} className="flex flex-wrap items-center gap-x-3">
                  <code className="text-xs">{id}</code>
                  <Badge tone={retiredAt ? "neutral" : "good"}>{retiredAt ? "Retired" : "In use"}</Badge>
                  <span className="text-muted">
                    made <TimeAgo time={createdAt} />
                  </span>
                </li>
              ))}
            </ul>
          )}
        </Loaded>
        <Facts facts={{ Issuer: about && <code className="text-xs">{about.url}/oauth</code> }} />
      </Card>
    </div>
  );
}

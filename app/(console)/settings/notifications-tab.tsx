import type { ReactNode } from "react";
import { toast } from "sonner";
import { api } from "@/components/data/api";
import { withoutPrefix } from "@/components/data/nested-fields";
import { useSettings } from "@/components/data/queries";
import { useAction } from "@/components/data/use-action";
import { Form, FormEnd } from "@/components/forms/form";
import { useApiForm } from "@/components/forms/use-api-form";
import { Button } from "@/components/ui/button";
import { Field, Input } from "@/components/ui/field";
import { Loaded } from "@/components/ui/loaded";
import { Card } from "@/components/ui/page";
import type { WebhookName, WebhookSettings } from "@/lib/contracts/settings";

const WORDS = {
  alerts: {
    title: "Failing servers",
    field: "afterSeconds",
    label: "Announce after, in seconds",
    hint: "How long a server must fail, or be well again. One that keeps crashing is announced once.",
    events: "Told when a server fails and when it recovers.",
  },
  approvals: {
    title: "Held calls",
    field: "timeoutSeconds",
    label: "Expire after, in seconds",
    hint: "A call that nobody has decided by then is not run. Some clients give up sooner.",
    events: "Told when a call is held and when it ends. The arguments are never sent.",
  },
} as const;

function newSecret(): string {
  return `whsec_${btoa(String.fromCharCode(...crypto.getRandomValues(new Uint8Array(24))))}`;
}

function WebhookCard({
  name,
  seconds,
  saved,
}: {
  name: WebhookName;
  seconds: number;
  saved: WebhookSettings | null;
}): ReactNode {
  const { title, field, label, hint, events } = WORDS[name];
  const defaults = { [field]: String(seconds), webhook: { url: saved?.url ?? "", secret: "" } } as Record<
    typeof field,
    string
  > & {
    webhook: Record<"url" | "secret", string>;
  };
  const form = useApiForm(name, defaults, async (values) => {
    const { url, secret } = values.webhook;
    const webhook = url.trim() ? { url: url.trim(), secret: secret || undefined } : null;
    await api("PATCH", "/settings", { [name]: { [field]: Number(values[field]), webhook } }).catch(withoutPrefix(name));
    toast("Saved.");
  });
  const testing = useAction(async () => {
    const { error } = await api<{ error: string | null }>("POST", `/settings/webhook-test?of=${name}`);
    if (error) throw new Error(error);
    toast("The test event was delivered.");
  });
  const { register, errorOf } = form;
  return (
    <Card title={title} padded>
      <Form form={form}>
        <Field
          label="Webhook URL"
          error={errorOf("webhook.url")}
          hint={`${events} A Slack incoming webhook works as it is.`}
        >
          <Input mono placeholder="Optional, such as https://hooks.slack.com/services/…" {...register("webhook.url")} />
        </Field>
        <Field
          label="Signing secret"
          error={errorOf("webhook.secret")}
          hint="For a receiver that checks signatures, as Standard Webhooks describes. Once saved, it is not shown again."
          aside={
            <Button
              small
              variant="quiet"
              className="-my-1"
              onClick={() => form.setValue("webhook.secret", newSecret())}
            >
              Generate
            </Button>
          }
        >
          <Input
            mono
            placeholder={saved?.secret ? "Saved. Type to replace it." : "Optional"}
            {...register("webhook.secret")}
          />
        </Field>
        <Field label={label} error={errorOf(field)} hint={hint}>
          <Input type="number" className="max-w-40" {...register(field)} />
        </Field>
        <FormEnd form={form} verb="Save">
          {saved && (
            <Button busy={testing.isPending} onClick={() => testing.mutate()}>
              Send a test event
            </Button>
          )}
        </FormEnd>
      </Form>
    </Card>
  );
}

export function NotificationsTab(): ReactNode {
  return (
    <Loaded query={useSettings()}>
      {({ alerts, approvals }) => (
        <div className="grid grid-cols-1 items-start gap-5 xl:grid-cols-2">
          <WebhookCard name="alerts" seconds={alerts.afterSeconds} saved={alerts.webhook} />
          <WebhookCard name="approvals" seconds={approvals.timeoutSeconds} saved={approvals.webhook} />
        </div>
      )}
    </Loaded>
  );
}

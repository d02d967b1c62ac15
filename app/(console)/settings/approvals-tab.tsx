import type { ReactNode } from "react";
import { toast } from "sonner";
import { api } from "@/components/data/api";
import { withoutPrefix } from "@/components/data/nested-fields";
import { useSettings } from "@/components/data/queries";
import { useAction } from "@/components/data/use-action";
import { useApiForm } from "@/components/data/use-api-form";
import { FormEnd } from "@/components/form-end";
import { Button } from "@/components/ui/button";
import { Field, Input } from "@/components/ui/field";
import { Loaded } from "@/components/ui/loaded";
import { Card } from "@/components/ui/page";
import type { ApprovalSettings } from "@/lib/contracts/settings";

function newSecret(): string {
  return `whsec_${btoa(String.fromCharCode(...crypto.getRandomValues(new Uint8Array(24))))}`;
}

function ApprovalsForm({ saved }: { saved: ApprovalSettings }): ReactNode {
  const defaults = {
    timeoutSeconds: String(saved.timeoutSeconds),
    webhook: { url: saved.webhook?.url ?? "", secret: "" },
  };
  const form = useApiForm(defaults, async ({ timeoutSeconds, webhook: { url, secret } }) => {
    const webhook = url.trim() ? { url: url.trim(), secret: secret || undefined } : null;
    await api("PATCH", "/settings", { approvals: { timeoutSeconds: Number(timeoutSeconds), webhook } }).catch(
      withoutPrefix("approvals"),
    );
    toast("Saved.");
  });
  const testing = useAction(async () => {
    const { error } = await api<{ error: string | null }>("POST", "/settings/webhook-test");
    if (error) throw new Error(error);
    toast("The test event was delivered.");
  });
  const { register, errorOf } = form;
  return (
    <form onSubmit={form.submit} className="grid grid-cols-1 gap-4">
      <Field
        label="Expire after, in seconds"
        error={errorOf("timeoutSeconds")}
        hint="A call that nobody has decided by then is not run. Some clients give up sooner."
      >
        <Input type="number" className="max-w-40" {...register("timeoutSeconds")} />
      </Field>
      <Field
        label="Webhook URL"
        error={errorOf("webhook.url")}
        hint="Told when a call is held and when it ends. The arguments are never sent."
      >
        <Input mono placeholder="Optional, such as https://hooks.example.com/fleet" {...register("webhook.url")} />
      </Field>
      <Field
        label="Signing secret"
        error={errorOf("webhook.secret")}
        hint="The receiver needs it too, and once saved it is not shown again. Events are signed as Standard Webhooks describes."
        aside={
          <Button small variant="quiet" onClick={() => form.setValue("webhook.secret", newSecret())}>
            Generate
          </Button>
        }
      >
        <Input mono placeholder={saved.webhook ? "Saved. Type to replace it." : ""} {...register("webhook.secret")} />
      </Field>
      <FormEnd form={form} verb="Save">
        {saved.webhook && (
          <Button busy={testing.isPending} onClick={() => testing.mutate()}>
            Send a test event
          </Button>
        )}
      </FormEnd>
    </form>
  );
}

export function ApprovalsTab(): ReactNode {
  const settings = useSettings();
  return (
    <Card title="Held calls" padded className="max-w-3xl">
      <Loaded query={settings}>{({ approvals }) => <ApprovalsForm saved={approvals} />}</Loaded>
    </Card>
  );
}

import type { ReactNode } from "react";
import { toast } from "sonner";
import { ConfirmButton } from "@/components/confirm-button";
import { api } from "@/components/data/api";
import { withoutPrefix } from "@/components/data/nested-fields";
import { useAbout, useSettings } from "@/components/data/queries";
import { useApiForm } from "@/components/forms/use-api-form";
import { Form, FormEnd } from "@/components/forms/form";
import { splitWords } from "@/components/format";
import { Badge } from "@/components/ui/badge";
import { ButtonLink } from "@/components/ui/button";
import { CodeBlock } from "@/components/ui/copy";
import { Checkbox, Field, Input } from "@/components/ui/field";
import { Loaded } from "@/components/ui/loaded";
import { Card, Section, Toolbar } from "@/components/ui/page";
import type { SsoSettings } from "@/lib/contracts/settings";

function SsoForm({ saved }: { saved: SsoSettings | null }): ReactNode {
  const { title = "", issuer = "", clientId = "", signUpDomains = [], trustsEmails = false } = saved ?? {};
  const rare = {
    metadataUrl: saved?.metadataUrl ?? "",
    emailClaim: saved?.emailClaim ?? "",
    groupsClaim: saved?.groupsClaim ?? "",
    scope: saved?.scope ?? "",
  };
  const form = useApiForm(
    "single sign-on",
    { title, issuer, clientId, clientSecret: "", signUpDomains: signUpDomains.join(" "), trustsEmails, ...rare },
    async (values) => {
      const sso = {
        ...values,
        title: values.title || undefined,
        clientSecret: values.clientSecret || undefined,
        signUpDomains: splitWords(values.signUpDomains),
        metadataUrl: values.metadataUrl.trim() || null,
        emailClaim: values.emailClaim.trim() || null,
        groupsClaim: values.groupsClaim.trim() || null,
        scope: values.scope.trim() || null,
      };
      await api("PATCH", "/settings", { sso }).catch(withoutPrefix("sso"));
      toast("Saved. The sign-in page now has the button.");
    },
  );
  const { register, errorOf } = form;
  return (
    <Form form={form}>
      <div className="grid gap-4 sm:grid-cols-2">
        <Field label="Issuer" error={errorOf("issuer")}>
          <Input mono placeholder="https://login.example.com" {...register("issuer")} />
        </Field>
        <Field label="Name on the button" error={errorOf("title")}>
          <Input placeholder="single sign-on" {...register("title")} />
        </Field>
        <Field label="Client id" error={errorOf("clientId")}>
          <Input mono {...register("clientId")} />
        </Field>
        <Field label="Client secret" error={errorOf("clientSecret")}>
          <Input
            type="password"
            autoComplete="new-password"
            placeholder={saved ? "Saved; type to replace" : ""}
            {...register("clientSecret")}
          />
        </Field>
      </div>
      <Field
        label="Domains that need no invitation"
        hint="Their people become members with no routes. If empty, only invited people get in."
        error={errorOf("signUpDomains")}
      >
        <Input mono placeholder="Optional, such as example.com" {...register("signUpDomains")} />
      </Field>
      <div className="grid gap-4 sm:grid-cols-2">
        <Field label="Metadata URL" error={errorOf("metadataUrl")}>
          <Input mono placeholder="Under the issuer" {...register("metadataUrl")} />
        </Field>
        <Field label="Claim with the address" error={errorOf("emailClaim")}>
          <Input mono placeholder="email, or else upn" {...register("emailClaim")} />
        </Field>
        <Field label="Scopes beside openid" error={errorOf("scope")}>
          <Input mono placeholder="profile email" {...register("scope")} />
        </Field>
        {saved && (
          <Field label="Claim with the groups" error={errorOf("groupsClaim")}>
            <Input mono placeholder="None" {...register("groupsClaim")} />
          </Field>
        )}
      </div>
      <Checkbox
        label="Trust addresses that are not marked as verified"
        hint="Only for a provider at which people cannot choose their own address."
        {...register("trustsEmails")}
      />
      <FormEnd form={form} verb="Save">
        {saved && (
          <ConfirmButton
            question="Turn single sign-on off?"
            consequence="Users without a password cannot sign in until you send them a link."
            verb="Turn off"
            act={() => api("PATCH", "/settings", { sso: null })}
          >
            Turn off
          </ConfirmButton>
        )}
      </FormEnd>
    </Form>
  );
}

export function SsoTab(): ReactNode {
  const [settings, about] = [useSettings(), useAbout().data];
  const isOn = Boolean(settings.data?.sso);
  return (
    <div className="grid max-w-3xl grid-cols-1 gap-5">
      <Card
        title="OpenID provider"
        padded
        actions={<Badge tone={isOn ? "good" : "neutral"}>{isOn ? "On" : "Off"}</Badge>}
      >
        {about && (
          <Section title="Register this redirect URI at the provider">
            <CodeBlock text={`${about.url}/api/auth/callback/sso`} label="redirect URI" />
          </Section>
        )}
        <Loaded query={settings}>{({ sso }) => <SsoForm saved={sso} />}</Loaded>
      </Card>
      {isOn && about && (
        <Card title="Provisioning" padded>
          <p className="text-muted">
            With SCIM, the provider creates users and groups here, and disables those who leave.
          </p>
          <CodeBlock text={`${about.url}/scim/v2`} label="SCIM URL" />
          <Toolbar>
            <ButtonLink href="/settings?add=scim">Make a token for SCIM</ButtonLink>
          </Toolbar>
        </Card>
      )}
    </div>
  );
}

import { useState, type ReactNode } from "react";
import { encode } from "uqr";
import { api } from "@/components/data/api";
import { useApiForm } from "@/components/forms/use-api-form";
import { Form, FormEnd } from "@/components/forms/form";
import { Badge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { CodeBlock } from "@/components/ui/copy";
import { Dialog } from "@/components/ui/dialog";
import { Field, Input } from "@/components/ui/field";
import { Card, Toolbar } from "@/components/ui/page";
import type { SecondFactorSetup } from "@/lib/contracts/account";

/** Black on white in both themes, which is what cameras expect. */
function QrCode({ text }: { text: string }): ReactNode {
  const { data, size } = encode(text, { border: 3 });
  const squares = data.flatMap((row, y) => row.map((isDark, x) => (isDark ? `M${x} ${y}h1v1h-1z` : "")));
  return (
    <svg
      role="img"
      aria-label="QR code for your authenticator app"
      viewBox={`0 0 ${size} ${size}`}
      shapeRendering="crispEdges"
      className="mx-auto size-48 rounded-md"
    >
      <rect width={size} height={size} fill="#fff" />
      <path d={squares.join("")} fill="#000" />
    </svg>
  );
}

function PasswordStep({ verb, act }: { verb: string; act: (proof: object) => Promise<void> }): ReactNode {
  const form = useApiForm(null, { currentPassword: "" }, act);
  return (
    <Form form={form}>
      <Field label="Your password" error={form.errorOf("currentPassword")}>
        <Input type="password" autoFocus autoComplete="current-password" {...form.register("currentPassword")} />
      </Field>
      <FormEnd form={form} verb={verb} />
    </Form>
  );
}

function CodeStep({ setup, onDone }: { setup: SecondFactorSetup; onDone: () => void }): ReactNode {
  const form = useApiForm(null, { code: "" }, (values) =>
    api("POST", "/account/second-factor/confirm", values).then(onDone),
  );
  return (
    <Form form={form}>
      <QrCode text={setup.uri} />
      <CodeBlock text={setup.secret} label="secret" />
      <Field
        label="Code"
        hint="Scan the picture or enter the secret, then type the code that the app shows."
        error={form.errorOf("code")}
      >
        <Input mono autoFocus inputMode="numeric" autoComplete="one-time-code" {...form.register("code")} />
      </Field>
      <FormEnd form={form} verb="Turn on" />
    </Form>
  );
}

export function SecondFactor({ isOn }: { isOn: boolean }): ReactNode {
  const [step, setStep] = useState<"password" | SecondFactorSetup>();
  const close = (): void => setStep(undefined);
  const proceed = (proof: object): Promise<void> =>
    isOn
      ? api("POST", "/account/second-factor/remove", proof).then(close)
      : api<SecondFactorSetup>("POST", "/account/second-factor", proof).then(setStep);
  return (
    <Card title="Second factor" padded actions={<Badge tone={isOn ? "good" : "neutral"}>{isOn ? "On" : "Off"}</Badge>}>
      <p className="text-muted">
        With this on, your password works only together with a code from an authenticator app.
      </p>
      <Toolbar>
        <Button onClick={() => setStep("password")}>{isOn ? "Turn off" : "Set up"}</Button>
      </Toolbar>
      {step && (
        <Dialog title="Second factor" onClose={close}>
          {step === "password" ? (
            <PasswordStep verb={isOn ? "Turn off" : "Continue"} act={proceed} />
          ) : (
            <CodeStep setup={step} onDone={close} />
          )}
        </Dialog>
      )}
    </Card>
  );
}

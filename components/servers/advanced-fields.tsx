import type { ReactNode } from "react";
import type { ApiForm } from "../forms/use-api-form";
import { Advanced } from "../ui/advanced";
import { Checkbox, Field, Input, Select } from "../ui/field";
import { isOwnCode, type ServerValues } from "./server-values";

const ISOLATION_HINTS = {
  caller: "Callers never see each other's state. One caller's windows do.",
  session:
    "Clients of 2026-07-28 have no sessions. Their windows are told apart only by their roots, or by the mark in the route's snippet.",
  shared: "For a server that cannot run twice. All callers see its state.",
};

export function AdvancedFields({ form, isEdit }: { form: ApiForm<ServerValues>; isEdit?: boolean }): ReactNode {
  const { register, errorOf } = form;
  const place = form.watch("place");
  const speaksMcp = place === "local" || place === "remote";
  return (
    <Advanced
      isOpen={["timeoutMs", "startTimeoutMs", "idleMs", "maxCalls", "cwd", "proxy", "isolation", "forwardHeaders"].some(
        errorOf,
      )}
    >
      {/* All callers share a plugin's one module, whatever their connections. */}
      {!isOwnCode(place) && (
        <Field
          label="Connections"
          hint={ISOLATION_HINTS[form.watch("isolation")]}
          error={place === "local" ? errorOf("isolation") : undefined}
        >
          <Select {...register("isolation")}>
            <option value="caller">One for each caller</option>
            <option value="session">One for each session</option>
            <option value="shared">One shared by all</option>
          </Select>
        </Field>
      )}
      {speaksMcp && (
        <Field label="Protocol">
          <Select {...register("protocol")}>
            <option value="auto">Detect</option>
            <option value="legacy">Legacy, up to 2025-11-25</option>
            <option value="modern">Modern, 2026-07-28</option>
          </Select>
        </Field>
      )}
      <Field
        label="Timeout, in seconds"
        hint="How long a call may go without an answer or progress."
        error={errorOf("timeoutMs")}
      >
        <Input inputMode="decimal" {...register("timeoutMs")} />
      </Field>
      {speaksMcp && (
        <Field label="Start timeout, in seconds" error={errorOf("startTimeoutMs")}>
          <Input inputMode="decimal" placeholder="Long enough to install" {...register("startTimeoutMs")} />
        </Field>
      )}
      {!isOwnCode(place) && (
        <Field label="Proxy" error={errorOf("proxy")} hint="A URL, or none for a direct connection.">
          <Input mono placeholder="As HTTPS_PROXY says" {...register("proxy")} />
        </Field>
      )}
      <Field label="Idle timeout, in seconds" error={errorOf("idleMs")}>
        <Input inputMode="decimal" {...register("idleMs")} />
      </Field>
      <Field label="Concurrent calls" error={errorOf("maxCalls")} hint="Further calls wait, and callers take turns.">
        <Input inputMode="numeric" placeholder="No cap" {...register("maxCalls")} />
      </Field>
      {!isEdit && (
        <Field label="When a definition changes">
          <Select {...register("review")}>
            <option value="off">Offer it at once</option>
            <option value="changes">Withhold it for review</option>
          </Select>
        </Field>
      )}
      {place === "local" && (
        <Field label="Working directory" error={errorOf("cwd")}>
          <Input mono {...register("cwd")} />
        </Field>
      )}
      {(place === "remote" || place === "openapi") && (
        <Field
          label="Clients' headers to pass on"
          error={errorOf("forwardHeaders")}
          hint="For clients that bring their own token."
        >
          <Input mono placeholder="None" {...register("forwardHeaders")} />
        </Field>
      )}
      {place === "remote" && (
        <Field label="Transport">
          <Select {...register("type")}>
            <option value="">Detect</option>
            <option value="http">Streamable HTTP</option>
            <option value="sse">HTTP+SSE</option>
          </Select>
        </Field>
      )}
      {speaksMcp && (
        <Checkbox
          label="Forward clients' roots"
          hint="A filesystem server then works in the folders that a client names, in place of yours."
          {...register("forwardRoots")}
        />
      )}
    </Advanced>
  );
}

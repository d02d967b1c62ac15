import type { BaseSyntheticEvent, ReactNode } from "react";
import type { Remedy } from "@/lib/contracts/diagnosis";
import type { ServerCheck, ServerPatch } from "@/lib/contracts/server";
import type { ApiForm } from "../forms/use-api-form";
import { plural } from "../format";
import { Notice } from "../ui/notice";
import { toAuth } from "./auth-values";
import { DiagnosisPanel } from "./diagnosis-panel";
import { toValues, type ServerValues } from "./server-values";

export function CheckResult({ check, form }: { check: ServerCheck; form: ApiForm<ServerValues> }): ReactNode {
  const { error, tools, diagnosis } = check;
  const mendAndTest = (remedy: Remedy, click: BaseSyntheticEvent): void => {
    const patch = remedy.patch as ServerPatch;
    const mended = toValues({ ...patch, auth: patch.auth && { ...toAuth(form.getValues("auth")), ...patch.auth } });
    for (const field of Object.keys(patch) as Array<keyof ServerValues>) form.setValue(field, mended[field]);
    form.submit(click);
  };
  return (
    <>
      <Notice tone={error ? "bad" : "good"}>
        {error ??
          `It works, and offers ${plural(tools.length, "tool")}. ${tools.slice(0, 8).join(", ")}${tools.length > 8 ? ", …" : ""}`}
      </Notice>
      {diagnosis && <DiagnosisPanel diagnosis={diagnosis} onRemedy={mendAndTest} />}
    </>
  );
}

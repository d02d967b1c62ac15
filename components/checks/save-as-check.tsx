import { ListChecks } from "lucide-react";
import dynamic from "next/dynamic";
import { useRouter } from "next/navigation";
import { useState, type ComponentProps, type ReactNode } from "react";
import { toast } from "sonner";
import type { CheckView } from "@/lib/contracts/check";
import { listOf, objectOf, stringOf } from "@/lib/protocol/json";
import { Button } from "../ui/button";
import { Dialog } from "../ui/dialog";
import type { CheckBasis } from "./check-values";

const CheckForm = dynamic(() => import("./check-form").then((module) => module.CheckForm), { ssr: false });

/** As a check reads it: the structured content, or else the text. */
function jsonIn(result: unknown): unknown {
  const { structuredContent, content } = objectOf(result);
  try {
    return (
      structuredContent ??
      JSON.parse(
        listOf(content)
          .flatMap((block) => stringOf(objectOf(block).text) ?? [])
          .join("\n"),
      )
    );
  } catch {
    return undefined;
  }
}

export function SaveAsCheck({
  call,
  result,
  ...look
}: { call: CheckBasis; result: unknown } & ComponentProps<typeof Button>): ReactNode {
  const [[isOpen, setOpen], router] = [useState(false), useRouter()];
  const saved = ({ id, name }: CheckView): void => {
    setOpen(false);
    toast(`Saved the check ${name}.`, { action: { label: "Show", onClick: () => router.push(`/checks?open=${id}`) } });
  };
  return (
    <>
      <Button icon={ListChecks} onClick={() => setOpen(true)} {...look}>
        Save as a check
      </Button>
      {isOpen && (
        <Dialog
          shape="wide"
          title="Save as a check"
          description="It passes if the call succeeds and meets what you expect."
          onClose={() => setOpen(false)}
        >
          <CheckForm basis={call} example={jsonIn(result)} onSaved={saved} />
        </Dialog>
      )}
    </>
  );
}

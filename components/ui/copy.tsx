"use client";

import { Check, Copy } from "lucide-react";
import { useState, type ReactNode } from "react";
import { toast } from "sonner";
import { Button } from "./button";

/** The clipboard API is missing on plain HTTP beyond localhost, where the older way still works. */
async function copyText(text: string): Promise<void> {
  if (isSecureContext) return navigator.clipboard.writeText(text);
  const fill = (event: ClipboardEvent): void => {
    event.clipboardData?.setData("text/plain", text);
    event.preventDefault();
  };
  document.addEventListener("copy", fill, { once: true });
  if (!document.execCommand("copy")) throw new Error("refused");
}

export function CopyButton({
  text,
  label,
  children,
}: {
  text: string;
  label?: string;
  children?: ReactNode;
}): ReactNode {
  const [isCopied, setCopied] = useState(false);
  const copy = (): void =>
    void copyText(text).then(
      () => {
        setCopied(true);
        setTimeout(() => setCopied(false), 1500);
      },
      () => toast.error("The browser did not allow copying. Select the text instead."),
    );
  return (
    <Button variant="quiet" small icon={isCopied ? Check : Copy} label={label} onClick={copy}>
      {children}
    </Button>
  );
}

/** Text to be copied, such as a URL, a command or a snippet. `children` may show it with markup. */
export function CodeBlock({ text, label, children }: { text: string; label: string; children?: ReactNode }): ReactNode {
  return (
    <div className="relative min-w-0 rounded-md border bg-sunken">
      <pre
        tabIndex={0}
        role="group"
        aria-label={label}
        className="max-h-[32rem] overflow-auto py-2 pr-10 pl-3 font-mono text-xs leading-5 wrap-anywhere whitespace-pre-wrap"
      >
        {children ?? text}
      </pre>
      <div className="absolute top-1 right-1">
        <CopyButton text={text} label={`Copy ${label}`} />
      </div>
    </div>
  );
}

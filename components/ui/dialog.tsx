"use client";

import clsx from "clsx";
import { X } from "lucide-react";
import { Dialog as Primitive } from "radix-ui";
import { useState, type ReactNode } from "react";
import { Button } from "./button";

interface Props {
  title: string;
  description?: ReactNode;
  onClose: () => void;
  /** A sheet is for looking at a row; the others hold forms, so a stray click outside does not close them. */
  shape?: "narrow" | "wide" | "widest" | "sheet";
  /** For what cannot be shown again. */
  ignoresEscape?: boolean;
  /** Beside the button that closes it. */
  controls?: ReactNode;
  children: ReactNode;
}

/** Open for as long as it is rendered. */
export function Dialog({
  title,
  description,
  onClose,
  shape = "narrow",
  ignoresEscape,
  controls,
  children,
}: Props): ReactNode {
  const [opener] = useState(() =>
    typeof document === "undefined" ? null : (document.activeElement as HTMLElement | null),
  );
  const isSheet = shape === "sheet";
  return (
    <Primitive.Root open onOpenChange={onClose}>
      <Primitive.Portal>
        <Primitive.Overlay className="fixed inset-0 z-40 bg-scrim" />
        <Primitive.Content
          {...(!description && { "aria-describedby": undefined })}
          onInteractOutside={(event) => isSheet || event.preventDefault()}
          onEscapeKeyDown={(event) => ignoresEscape && event.preventDefault()}
          onCloseAutoFocus={() => opener?.focus()}
          className={clsx(
            "fixed z-40 overflow-y-auto bg-surface p-5 shadow-pop outline-none",
            isSheet
              ? "inset-y-0 right-0 w-full max-w-2xl border-l"
              : "top-[6dvh] left-1/2 max-h-[88dvh] w-[calc(100%-1.5rem)] -translate-x-1/2 rounded-xl border",
            shape === "narrow" && "max-w-md",
            shape === "wide" && "max-w-2xl",
            shape === "widest" && "max-w-5xl",
          )}
        >
          <Primitive.Title
            className={clsx(
              "text-base font-semibold wrap-anywhere",
              controls ? "pr-24" : "pr-8",
              isSheet && "font-mono",
            )}
          >
            {title}
          </Primitive.Title>
          {description && (
            <Primitive.Description className="mt-1 wrap-anywhere text-muted">{description}</Primitive.Description>
          )}
          <div className="mt-4 grid grid-cols-1 gap-5">{children}</div>
          <div className="absolute top-4 right-4 flex">
            {controls}
            <Button variant="quiet" small icon={X} label="Close" onClick={onClose} />
          </div>
        </Primitive.Content>
      </Primitive.Portal>
    </Primitive.Root>
  );
}

export function Actions({ children }: { children: ReactNode }): ReactNode {
  return <div className="flex flex-wrap justify-end gap-2">{children}</div>;
}

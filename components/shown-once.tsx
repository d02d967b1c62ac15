import type { ReactNode } from "react";
import { useDraft } from "./forms/drafts";
import { Button } from "./ui/button";
import { CodeBlock } from "./ui/copy";
import { Actions, Dialog } from "./ui/dialog";
import { Section } from "./ui/page";

interface Props {
  title: string;
  description: string;
  /** By their labels. */
  values: Record<string, string | undefined>;
  onClose: () => void;
  /** What to do with them. */
  children?: ReactNode;
}

/** Holds a new secret until it is dismissed: it is still there after Back, and a reload asks first. */
export function useShownOnce<Value>(name: string): ReturnType<typeof useDraft<Value>> {
  return useDraft<Value>(`shown once ${name}`, "nothing");
}

export function ShownOnce({ title, description, values, onClose, children }: Props): ReactNode {
  const given = Object.entries(values).filter(([, text]) => text);
  return (
    <Dialog
      shape={children ? "wide" : "narrow"}
      title={title}
      description={description}
      onClose={onClose}
      ignoresEscape
    >
      {given.map(([label, text = ""]) =>
        given.length === 1 ? (
          <CodeBlock key={label} text={text} label={label} />
        ) : (
          <Section key={label} title={label}>
            <CodeBlock text={text} label={label} />
          </Section>
        ),
      )}
      {children}
      <Actions>
        <Button variant="primary" onClick={onClose}>
          Done
        </Button>
      </Actions>
    </Dialog>
  );
}

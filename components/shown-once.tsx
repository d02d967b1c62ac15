import type { ReactNode } from "react";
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
}

export function ShownOnce({ title, description, values, onClose }: Props): ReactNode {
  const given = Object.entries(values).filter(([, text]) => text);
  return (
    <Dialog title={title} description={description} onClose={onClose}>
      {given.map(([label, text = ""]) =>
        given.length === 1 ? (
          <CodeBlock key={label} text={text} label={label} />
        ) : (
          <Section key={label} title={label}>
            <CodeBlock text={text} label={label} />
          </Section>
        ),
      )}
      <Actions>
        <Button variant="primary" onClick={onClose}>
          Done
        </Button>
      </Actions>
    </Dialog>
  );
}

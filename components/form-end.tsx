import type { ReactNode } from "react";
import { Button } from "./ui/button";
import { Actions } from "./ui/dialog";
import { Notice } from "./ui/notice";

interface Props {
  form: { failure: string | undefined; isBusy: boolean };
  verb: string;
  /** Further buttons, before the main one. */
  children?: ReactNode;
}

export function FormEnd({ form, verb, children }: Props): ReactNode {
  return (
    <>
      {form.failure && <Notice tone="bad">{form.failure}</Notice>}
      <Actions>
        {children}
        <Button type="submit" variant="primary" busy={form.isBusy}>
          {verb}
        </Button>
      </Actions>
    </>
  );
}

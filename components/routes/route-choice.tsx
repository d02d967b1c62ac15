import type { ReactNode } from "react";
import { useRoutes } from "../data/queries";
import { CheckList } from "../ui/check-list";
import { FieldGroup } from "../ui/field";

interface Props {
  label?: string;
  hint?: ReactNode;
  error: string | undefined;
  chosen: string[];
  onChange: (chosen: string[]) => void;
}

export function RouteChoice({ label = "Routes", hint, error, ...choice }: Props): ReactNode {
  const routes = useRoutes().data ?? [];
  return (
    <FieldGroup label={label} error={error} hint={hint}>
      <CheckList
        options={routes.map(({ slug }) => ({ value: slug, label: slug }))}
        {...choice}
        empty="There are no routes yet."
      />
    </FieldGroup>
  );
}

import { useState, type ReactNode } from "react";
import { useRoutes } from "@/components/data/queries";
import { ConnectPanel } from "@/components/routes/connect-panel";
import { ShownOnce } from "@/components/shown-once";
import { Field, Select } from "@/components/ui/field";
import type { IssuedKey } from "@/lib/contracts/key";

/** A new key, with the URL and the snippet that it goes into. */
export function NewKey({ issued, onClose }: { issued: IssuedKey; onClose: () => void }): ReactNode {
  const routes =
    useRoutes().data?.filter(({ slug, auth }) => issued.routes.includes(slug) && auth.includes("key")) ?? [];
  const [chosen, setChosen] = useState<string>();
  const route = routes.find(({ slug }) => slug === chosen) ?? routes[0];
  return (
    <ShownOnce
      values={{ key: issued.key }}
      title={issued.name}
      description="Copy the key now. Only its hash is stored, so it cannot be shown again."
      onClose={onClose}
    >
      {route && (
        <>
          {routes.length > 1 && (
            <Field label="Route">
              <Select value={route.slug} onChange={({ target }) => setChosen(target.value)}>
                {routes.map(({ slug }) => (
                  <option key={slug}>{slug}</option>
                ))}
              </Select>
            </Field>
          )}
          <ConnectPanel route={route} newKey={issued} />
        </>
      )}
    </ShownOnce>
  );
}

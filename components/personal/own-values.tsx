import { KeyRound, Unlink } from "lucide-react";
import { useState, type ReactNode } from "react";
import type { OwnValuesView } from "@/lib/contracts/personal";
import { ConfirmButton } from "../confirm-button";
import { api } from "../data/api";
import { Status } from "../ui/badge";
import { Button } from "../ui/button";
import { Dialog } from "../ui/dialog";
import { holderPath, ValuesForm } from "./values-form";

export const OWN_VALUES_HINT = "Only your own calls use what you enter. It is stored encrypted, and never shown again.";

export function OwnValuesStatus({ own: { holder, personal } }: { own: OwnValuesView }): ReactNode {
  const wanted = Object.entries(personal).map(([name, { title }]) => title || name);
  const text = !holder
    ? `Needs your ${wanted.join(" and ")}`
    : holder === "me"
      ? "Connected"
      : `Shared by ${holder.replace("group:", "")}`;
  return (
    <Status tone={holder ? "good" : "warn"}>
      <span className="truncate">{text}</span>
    </Status>
  );
}

export function OwnValuesActions({ own: { server, personal, holder, saved } }: { own: OwnValuesView }): ReactNode {
  const [isOpen, setOpen] = useState(false);
  const verb = !holder ? "Connect" : holder === "me" ? "Change" : "Use my own";
  return (
    <span className="inline-flex gap-1 align-middle">
      <Button
        small
        variant={holder ? "plain" : "primary"}
        icon={KeyRound}
        aria-label={`${verb} ${server}`}
        onClick={() => setOpen(true)}
      >
        {verb}
      </Button>
      {saved.length > 0 && (
        <ConfirmButton
          variant="quiet"
          small
          icon={Unlink}
          label={`Remove your values for ${server}`}
          question={`Remove your values for ${server}?`}
          consequence="Your calls to it fail until you enter them again, unless one of your groups has some."
          verb="Remove"
          act={() => api("DELETE", holderPath(server, "me"))}
        />
      )}
      {isOpen && (
        <Dialog title={`Connect ${server}`} description={OWN_VALUES_HINT} onClose={() => setOpen(false)}>
          <ValuesForm
            server={server}
            personal={personal}
            holders={["me"]}
            saved={saved}
            onSaved={() => setOpen(false)}
          />
        </Dialog>
      )}
    </span>
  );
}

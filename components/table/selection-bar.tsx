import { X } from "lucide-react";
import type { ReactNode } from "react";
import { Button } from "../ui/button";
import type { BulkAction } from "./bulk";
import { rowsFor } from "./use-bulk";

interface Props<Row> {
  rows: Row[];
  actions: Array<BulkAction<Row>>;
  onAction: (action: BulkAction<Row>) => void;
  onClear: () => void;
}

export function SelectionBar<Row>({ rows, actions, onAction, onClear }: Props<Row>): ReactNode {
  const offered = actions.filter((action) => rowsFor(action, rows).length > 0);
  return (
    <div className="pointer-events-none sticky bottom-4 z-20 my-3 flex justify-center px-2">
      <div
        role="group"
        aria-label="Selection"
        className="pointer-events-auto flex flex-wrap items-center justify-center gap-1 rounded-lg border border-line-strong bg-surface py-1.5 pr-1.5 pl-3 shadow-pop"
      >
        <span role="status" className="mr-2 font-medium tabular-nums">
          {rows.length.toLocaleString("en")} selected
        </span>
        {offered.map((action) => (
          <Button
            key={action.title}
            small
            variant={action.undo === "delay" ? "danger" : "plain"}
            icon={action.icon}
            onClick={() => onAction(action)}
          >
            {action.title}
          </Button>
        ))}
        <Button variant="quiet" small icon={X} label="Clear the selection" onClick={onClear} />
      </div>
    </div>
  );
}

import { useQueryClient } from "@tanstack/react-query";
import { useId, useState, type ReactNode } from "react";
import { plural } from "../format";
import { Button } from "../ui/button";
import { Actions, Dialog } from "../ui/dialog";
import { Field, Input, Select } from "../ui/field";
import { BulkRun, type BulkAction, type RowNames } from "./bulk";

interface Asking<Row> {
  action: BulkAction<Row>;
  rows: Row[];
}

export function rowsFor<Row>({ appliesTo }: BulkAction<Row>, rows: Row[]): Row[] {
  return appliesTo ? rows.filter(appliesTo) : rows;
}

function Ask<Row>(
  props: Asking<Row> & { names: RowNames<Row>; onAnswer: (answer: string) => void; onClose: () => void },
): ReactNode {
  const { action, rows, names, onAnswer, onClose } = props;
  const { label, choices, suggestions } = action.question ?? {};
  const [[answer, setAnswer], listId] = [useState(choices?.[0] ?? ""), useId()];
  const control = {
    value: answer,
    required: true,
    onChange: ({ target }: { target: { value: string } }) => setAnswer(target.value),
  };
  const options = (choices ?? suggestions)?.map((one) => <option key={one}>{one}</option>);
  const subject = rows.length === 1 ? names.nameOf(rows[0]!) : plural(rows.length, names.noun);
  return (
    <Dialog title={`${action.title}: ${subject}`} description={action.warning?.(rows)} onClose={onClose}>
      <form onSubmit={(event) => (event.preventDefault(), onAnswer(answer.trim()))} className="grid grid-cols-1 gap-4">
        {label && (
          <Field label={label}>
            {choices ? <Select {...control}>{options}</Select> : <Input list={listId} {...control} />}
          </Field>
        )}
        {suggestions && <datalist id={listId}>{options}</datalist>}
        <Actions>
          <Button onClick={onClose}>Cancel</Button>
          <Button type="submit" variant={action.undo === "delay" ? "danger" : "primary"}>
            {action.title}
          </Button>
        </Actions>
      </form>
    </Dialog>
  );
}

/** Gives the function that begins an action, and the dialog in which it may first ask something. */
export function useBulk<Row>(
  names: RowNames<Row>,
  onStart?: () => void,
): [(action: BulkAction<Row>, rows: Row[]) => void, ReactNode] {
  const client = useQueryClient();
  const [asking, setAsking] = useState<Asking<Row>>();
  const start = ({ action, rows }: Asking<Row>, answer?: string): void => {
    setAsking(undefined);
    new BulkRun(action, names, client, answer).start(rows);
    onStart?.();
  };
  const begin = (action: BulkAction<Row>, given: Row[]): void => {
    const rows = rowsFor(action, given);
    if (rows.length > 0) (action.warning || action.question ? setAsking : start)({ action, rows });
  };
  const dialog = asking && (
    <Ask {...asking} names={names} onAnswer={(answer) => start(asking, answer)} onClose={() => setAsking(undefined)} />
  );
  return [begin, dialog];
}

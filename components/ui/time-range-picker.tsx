import type { ReactNode } from "react";
import type { TimeRange } from "../data/use-time-range";
import { setUrlState } from "../data/use-url-state";
import { Input, Select } from "./field";

const TITLES = { "1h": "Last hour", "24h": "Last day", "7d": "Last week", "30d": "Last month", custom: "From, to…" };

/** The form in which the control has a time: local, with no zone. */
function asLocal(time: string): string {
  const date = new Date(time);
  return Number.isNaN(date.getTime())
    ? ""
    : new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 16);
}

function Bound({ name, time }: { name: "from" | "to"; time: string }): ReactNode {
  const change = (local: string): void => {
    // A year passes through 0002 and 0020 while it is typed.
    if (local === "" || /^[12]\d{3}-/.test(local))
      setUrlState({ range: "custom", [name]: local && new Date(local).toISOString() });
  };
  return (
    <div className="w-48">
      <Input
        type="datetime-local"
        aria-label={name === "from" ? "From" : "To"}
        defaultValue={asLocal(time)}
        onChange={({ target }) => change(target.value)}
      />
    </div>
  );
}

/** With `all`, having no range is a choice too, under that title. */
export function TimeRangePicker({ range: { choice, times }, all }: { range: TimeRange; all?: string }): ReactNode {
  const choose = (range: string): void =>
    setUrlState({ range, from: range === "custom" ? times.from : null, to: null });
  return (
    <>
      <Select aria-label="Period" value={choice} onChange={({ target }) => choose(target.value)} className="w-30">
        {all && <option value="">{all}</option>}
        {Object.entries(TITLES).map(([value, title]) => (
          <option key={value} value={value}>
            {title}
          </option>
        ))}
      </Select>
      {choice === "custom" &&
        (["from", "to"] as const).map((name) => <Bound key={name} name={name} time={times[name]} />)}
    </>
  );
}

// Runs a change on many rows, says which of them failed, and offers to take it back.
import type { QueryClient } from "@tanstack/react-query";
import type { LucideIcon } from "lucide-react";
import type { ReactNode } from "react";
import { toast } from "sonner";
import { messageOf } from "@/lib/contracts/problem";
import { plural } from "../format";
import { askBeforeLeaving } from "../forms/leave-guard";

type Change<Row> = (rows: Row[], answer: string) => Promise<unknown>;

export interface BulkAction<Row> {
  /** On the button, such as "Disable". */
  title: string;
  /** Afterwards, such as "Disabled". */
  done: string;
  icon?: LucideIcon;
  /** Other rows are left out. */
  appliesTo?: (row: Row) => boolean;
  /** What to tell the user before it runs. */
  warning?: (rows: Row[]) => ReactNode;
  /** What to ask for before it runs. */
  question?: { label: string; choices?: string[]; suggestions?: string[] };
  act: Change<Row>;
  /** Gets the rows as they were before. A change that nothing can reverse is "delay": it waits, and can be called off. */
  undo?: Change<Row> | "delay";
  /** Rows for each request. */
  atOnce?: number;
}

export interface RowNames<Row> {
  noun: string;
  nameOf: (row: Row) => string;
}

const UNDO_MS = 20_000;
const DELAY_MS = 8000;
const REQUESTS_AT_ONCE = 2;

/** For a change that takes a request for each row. */
export function eachRow<Row>(change: (row: Row, answer: string) => Promise<unknown>): Change<Row> {
  return ([row], answer) => change(row!, answer);
}

export class BulkRun<Row> {
  #toastId: string | number | undefined;

  constructor(
    private readonly action: BulkAction<Row>,
    private readonly names: RowNames<Row>,
    private readonly client: QueryClient,
    private readonly answer = "",
  ) {}

  start(rows: Row[]): void {
    if (this.action.undo !== "delay") return void this.#run(rows);
    const callOff = (): void => {
      clearTimeout(timer);
      askBeforeLeaving(this, false);
      toast.dismiss(id);
    };
    const runNow = (): void => (callOff(), void this.#run(rows));
    const timer = setTimeout(runNow, DELAY_MS);
    askBeforeLeaving(this, true);
    const id = toast(`${this.action.title} ${this.#count(rows)} in ${DELAY_MS / 1000} seconds…`, {
      duration: Infinity,
      cancel: { label: "Now", onClick: runNow },
      action: { label: "Undo", onClick: callOff },
    });
  }

  async #run(rows: Row[]): Promise<void> {
    const { title, done, act, undo } = this.action;
    const changed = await this.#apply(title, act, rows);
    if (changed.length === 0) return;
    const takeBack = async (change: Change<Row>): Promise<void> => {
      const restored = await this.#apply("Undo", change, changed);
      if (restored.length > 0) toast(`Undone for ${this.#count(restored)}.`);
    };
    const offer = typeof undo === "function" && { label: "Undo", onClick: () => void takeBack(undo) };
    toast(`${done} ${this.#count(changed)}.`, offer ? { action: offer, duration: UNDO_MS } : {});
  }

  /** Gives the rows that it worked for. */
  async #apply(title: string, change: Change<Row>, rows: Row[]): Promise<Row[]> {
    const [waiting, changed, failures] = [[...rows], [] as Row[], [] as string[]];
    const work = async (): Promise<void> => {
      while (waiting.length > 0) {
        const some = waiting.splice(0, this.action.atOnce ?? 1);
        await change(some, this.answer).then(
          () => changed.push(...some),
          (error: unknown) => failures.push(...some.map((row) => `${this.names.nameOf(row)}: ${messageOf(error)}`)),
        );
        if (waiting.length > 0)
          this.#toastId = toast.loading(`${title}: ${rows.length - waiting.length} of ${rows.length}`, {
            id: this.#toastId,
          });
      }
    };
    askBeforeLeaving(this, true);
    await Promise.all(Array.from({ length: REQUESTS_AT_ONCE }, work));
    askBeforeLeaving(this, false);
    await this.client.invalidateQueries();
    if (this.#toastId !== undefined) toast.dismiss(this.#toastId);
    this.#toastId = undefined;
    if (failures.length > 0) this.#report(title, failures, rows.length);
    return changed;
  }

  #report(title: string, failures: string[], count: number): void {
    toast.error(`${title} failed for ${failures.length} of ${plural(count, this.names.noun)}.`, {
      duration: Infinity,
      closeButton: true,
      description: (
        <ul aria-label="Failures" tabIndex={0} className="grid max-h-48 gap-1 overflow-y-auto wrap-anywhere text-muted">
          {failures.map((failure, at) => (
            <li key={at}>{failure}</li>
          ))}
        </ul>
      ),
    });
  }

  #count(rows: Row[]): string {
    return rows.length === 1 ? this.names.nameOf(rows[0]!) : plural(rows.length, this.names.noun);
  }
}

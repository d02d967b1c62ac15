// Runs in a worker thread, which should load nothing else of the product.
import Libsql from "libsql";

export type Value = string | number | bigint | boolean | null | undefined;

export interface Rows {
  columns: string[];
  columnTypes: string[];
  rows: unknown[][];
  rowsAffected: number;
}

/** A statement that runs once for each `width` of its values, or once if it takes none. */
export interface BulkStatement {
  sql: string;
  width: number;
  values: Value[];
}

export interface Batch {
  statements: BulkStatement[];
  /** Runs first. If it changes no row, the batch has been written before, and is skipped. */
  guard?: { sql: string; values: Value[] };
}

export interface ConnectionOptions {
  file: string;
  readOnly: boolean;
  /** For long work, which gives way to calls. */
  isLowPriority?: boolean;
}

interface Prepared extends Pick<Rows, "columns" | "columnTypes"> {
  statement: Libsql.Statement;
}

const BUSY = 5;
const STATEMENTS_KEPT = 200;
const READER_WAIT_MS = 1500;

export function isRead(sql: string): boolean {
  return /^\s*(SELECT|WITH|PRAGMA)\b/i.test(sql);
}

/** libSQL aborts the process on a value that it cannot bind. */
function bindable(value: unknown): unknown {
  if (typeof value === "string" || typeof value === "number") return value;
  if (typeof value === "boolean") return Number(value);
  if (value === null || value === undefined) return null;
  if (typeof value !== "bigint") throw new TypeError(`SQLite cannot store a value of type ${typeof value}.`);
  if (value !== BigInt.asIntN(64, value)) throw new RangeError(`${value} is too large for SQLite.`);
  return value;
}

/** As `storable` does for PostgreSQL. Half a surrogate pair is replaced on its way into libSQL. */
function bindableText(value: Value): unknown {
  return typeof value === "string" && value.includes("\0") ? value.replaceAll("\0", "\uFFFD") : bindable(value);
}

export class SqliteConnection {
  #open: Libsql.Database | undefined;
  /** libSQL frees a statement only when it is collected, so new ones for each query would pile up. */
  readonly #prepared = new Map<string, Prepared>();

  constructor(private readonly options: ConnectionOptions) {}

  /** Outside a transaction. */
  execute(sql: string, values: unknown[]): Rows {
    return isRead(sql) ? this.#run(sql, values) : this.#inOwnTransaction(() => this.#run(sql, values));
  }

  begin(): void {
    this.#database.exec("BEGIN IMMEDIATE");
  }

  /** Some errors roll a transaction back. Its later statements must not then be committed one by one. */
  executeInTransaction(sql: string, values: unknown[]): Rows {
    if (!this.#database.inTransaction) throw new Error("The transaction has been rolled back.");
    return this.#run(sql, values);
  }

  commit(): void {
    try {
      this.#database.exec("COMMIT");
    } finally {
      // A failed commit may leave the transaction open, and every later query would fall into it.
      this.rollback();
    }
  }

  rollback(): void {
    if (this.#open?.inTransaction) this.#open.exec("ROLLBACK");
  }

  /**
   * Gives the number of changed rows. It does not wait for the disk: a power cut may take the last batches,
   * but cannot damage the file or undo other writes.
   */
  writeBatch({ guard, statements }: Batch): number {
    const database = this.#database;
    database.exec("PRAGMA synchronous = NORMAL");
    try {
      return this.#inOwnTransaction(() => {
        if (guard && this.#run(guard.sql, guard.values).rowsAffected === 0) return 0;
        return statements.reduce((changed, statement) => changed + this.#runBulk(statement), 0);
      });
    } finally {
      database.exec("PRAGMA synchronous = FULL");
    }
  }

  get #database(): Libsql.Database {
    if (this.#open) return this.#open;
    const { file, readOnly } = this.options;
    const database = new Libsql(file, { timeout: readOnly ? READER_WAIT_MS : 0 });
    database.exec(readOnly ? "PRAGMA query_only = true" : "PRAGMA temp_store = MEMORY");
    return (this.#open = database);
  }

  /**
   * libSQL does not reset a prepared statement that met a lock. Until it is collected, later writes on its connection
   * report success and are not committed. So a script, which is cleaned up, takes the lock first.
   */
  #inOwnTransaction<Result>(work: () => Result): Result {
    this.begin();
    try {
      const result = work();
      this.commit();
      return result;
    } finally {
      this.rollback();
    }
  }

  #run(sql: string, values: unknown[]): Rows {
    try {
      const { statement, columns, columnTypes } = this.#prepare(sql);
      const bound = values.map(bindable);
      return columns.length > 0
        ? { columns, columnTypes, rows: statement.all(bound) as unknown[][], rowsAffected: 0 }
        : { columns, columnTypes, rows: [], rowsAffected: statement.run(bound).changes };
    } catch (error) {
      // A connection whose statement met a lock all the same is replaced.
      if ((((error as { rawCode?: number }).rawCode ?? 0) & 0xff) === BUSY) this.#discard();
      throw error;
    }
  }

  #runBulk({ sql, width, values }: BulkStatement): number {
    const { statement } = this.#prepare(sql);
    if (width === 0) return statement.run([]).changes;
    const bound = values.map(bindableText);
    let changed = 0;
    for (let at = 0; at < bound.length; at += width) changed += statement.run(bound.slice(at, at + width)).changes;
    return changed;
  }

  #prepare(sql: string): Prepared {
    const prepared = this.#prepared.get(sql) ?? this.#prepareAnew(sql);
    this.#prepared.delete(sql);
    // Some pragmas take effect while they are prepared.
    if (!/^\s*PRAGMA/i.test(sql)) this.#prepared.set(sql, prepared);
    if (this.#prepared.size > STATEMENTS_KEPT) this.#prepared.delete(this.#prepared.keys().next().value!);
    return prepared;
  }

  #prepareAnew(sql: string): Prepared {
    // Prisma tells integers from floats by their type.
    const statement = this.#database.prepare(sql).safeIntegers(!this.options.readOnly);
    const columns = statement.columns();
    if (columns.length > 0) statement.raw(true);
    return { statement, columns: columns.map(({ name }) => name), columnTypes: columns.map(({ type }) => type ?? "") };
  }

  #discard(): void {
    this.rollback();
    this.#prepared.clear();
    this.#open?.close();
    this.#open = undefined;
  }
}

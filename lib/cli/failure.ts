export const EXIT_CODES = { failed: 1, usage: 2, denied: 3, unreachable: 4 };

/** An error that has an exit code of its own. */
export class Failure extends Error {
  readonly exitCode: number;

  constructor(kind: keyof typeof EXIT_CODES, message: string) {
    super(message);
    this.exitCode = EXIT_CODES[kind];
  }
}

/** Stands for a saved secret in responses. Sent back, it keeps that secret. */
export const MASK = "********";

/** In the audit trail, stands for a value that could be a secret. */
export const WITHHELD = "(not recorded)";

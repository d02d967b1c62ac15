/** Stands for a saved secret in responses. Sent back, it keeps that secret. */
export const MASK = "********";

/** A model that turns texts into vectors. */
export interface Embedder {
  /** The same for as long as its vectors are. */
  id: string;
  /** How many texts to give it at once. */
  batchSize: number;
  embed(texts: string[], signal: AbortSignal): Promise<Array<ArrayLike<number>>>;
  close(): void;
}

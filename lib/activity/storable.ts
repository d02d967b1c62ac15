/** Names and errors come from outside, and a database takes neither NUL nor half a surrogate pair as text. */
export function storable(value: unknown): unknown {
  return typeof value === "string" ? value.toWellFormed().replaceAll("\0", "\uFFFD") : value;
}

/** `${name}` or `${name:-default}`. `$${` stands for a literal `${`. */
const PLACEHOLDER = /\$(\$)?\{([^{}]+?)(?::-([^{}]*))?\}/g;

export type Lookup = (name: string, fallback: string | undefined) => string | undefined;

/** Fills the placeholders in every string of a value. One that `lookup` cannot fill stays as it is. */
export function fillPlaceholders<Value>(value: Value, lookup: Lookup): Value {
  if (typeof value === "string") {
    return value.replace(PLACEHOLDER, (all, escaped: string | undefined, name: string, fallback: string | undefined) =>
      escaped ? all.slice(1) : (lookup(name.replace(/^env:/, ""), fallback) ?? all),
    ) as Value;
  }
  if (Array.isArray(value)) return value.map((item: unknown) => fillPlaceholders(item, lookup)) as Value;
  if (typeof value !== "object" || value === null) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [key, fillPlaceholders(item as unknown, lookup)]),
  ) as Value;
}

export function escapePlaceholders(text: string): string {
  return text.replace(PLACEHOLDER, (all) => `$${all}`);
}

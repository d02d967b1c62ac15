/** `${name}` or `${name:-default}`. `$${` stands for a literal `${`. A personal value's is filled only for a call. */
const PLACEHOLDER = /\$(\$)?\{(?!personal:)([^{}]+?)(?::-([^{}]*))?\}/g;

export type Lookup = (name: string, fallback: string | undefined) => string | undefined;

/** A copy of a JSON value with each string changed. */
export function mapTexts<Value>(value: Value, change: (text: string) => string): Value {
  if (typeof value === "string") return change(value) as Value;
  if (Array.isArray(value)) return value.map((item: unknown) => mapTexts(item, change)) as Value;
  if (typeof value !== "object" || value === null) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [key, mapTexts(item as unknown, change)]),
  ) as Value;
}

/** Fills the placeholders in every string of a value. One that `lookup` cannot fill stays as it is. */
export function fillPlaceholders<Value>(value: Value, lookup: Lookup, keepsEscapes = false): Value {
  return mapTexts(value, (text) =>
    text.replace(PLACEHOLDER, (all, escaped: string | undefined, name: string, fallback: string | undefined) =>
      escaped ? all.slice(keepsEscapes ? 0 : 1) : (lookup(name.replace(/^env:/, ""), fallback) ?? all),
    ),
  );
}

export function escapePlaceholders(text: string): string {
  return text.replace(PLACEHOLDER, (all) => `$${all}`);
}

/** Whether a text is one unfilled placeholder. That is no secret, and an admin needs to see it. */
export function isPlaceholder(text: string): boolean {
  return /^\$\{[\w:./~ -]+\}$/.test(text) && !text.includes(":-");
}

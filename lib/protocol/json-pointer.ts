// RFC 6901, as it is written in the fragment of a `$ref`.
import { isObject, listOf, type JsonObject } from "./json";

export function pointerStep(name: string | number): string {
  return `/${String(name).replaceAll("~", "~0").replaceAll("/", "~1")}`;
}

function decodeStep(step: string): string {
  let text = step;
  try {
    text = decodeURIComponent(step);
  } catch {
    // A bare "%" is common in hand-written references.
  }
  return text.replaceAll("~1", "/").replaceAll("~0", "~");
}

export function stepsOf(reference: string): string[] {
  return reference.split("/").slice(1).map(decodeStep);
}

/** What a reference such as `#/$defs/place` points at. Undefined if there is nothing, or it leaves the document. */
export function followPointer(root: unknown, reference: string): unknown {
  if (!/^#(\/|$)/.test(reference)) return undefined;
  const child = (at: unknown, step: string): unknown =>
    typeof at === "object" && at !== null && Object.hasOwn(at, step)
      ? (at as Record<string, unknown>)[step]
      : undefined;
  return stepsOf(reference).reduce(child, root);
}

/** A schema, with those that it takes in by a local `$ref` or through these keywords. */
export function partsOf(root: unknown, schema: unknown, keywords: string[]): JsonObject[] {
  const parts = new Set(isObject(schema) ? [schema] : []);
  // The loop also reaches what it adds, and each only once.
  for (const part of parts) {
    const referred = typeof part.$ref === "string" ? followPointer(root, part.$ref) : undefined;
    for (const next of [referred, ...keywords.flatMap((keyword) => listOf(part[keyword]))])
      if (isObject(next)) parts.add(next);
  }
  return [...parts];
}

/** The first local reference in a schema that points at nothing. */
export function danglingReference(root: unknown, node: unknown = root): string | undefined {
  if (typeof node !== "object" || node === null) return undefined;
  const { $ref } = node as Record<string, unknown>;
  if (typeof $ref === "string" && $ref.startsWith("#/") && followPointer(root, $ref) === undefined) return $ref;
  for (const child of Object.values(node)) {
    const found = child === undefined ? undefined : danglingReference(root, child);
    if (found) return found;
  }
  return undefined;
}

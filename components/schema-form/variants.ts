import { isObject, stringifyJson, stringOf, type JsonObject } from "@/lib/protocol/json";
import { canShow, shapeOf, startingValue, type Shape } from "./shape";

/** The constant that tells a variant from its siblings, as in `{type: "circle"}`. */
function tagOf(shape: Shape, root: unknown): { name: string; title: string; value: unknown } | undefined {
  for (const { name, schema } of shape.kind === "object" ? shape.properties : []) {
    const child = shapeOf(schema, root);
    if (child.kind === "choice" && child.options.length === 1) return { name, ...child.options[0]! };
  }
  return undefined;
}

export function variantTitle(variant: JsonObject, root: unknown): string {
  const shape = shapeOf(variant, root);
  const named = stringOf(variant.title) ?? tagOf(shape, root)?.title;
  if (named !== undefined) return named;
  if (shape.kind === "choice") return shape.options.map(({ title }) => title).join(" / ");
  if (shape.kind !== "object") return stringOf(variant.type) ?? "JSON";
  const required = shape.properties.filter(({ isRequired }) => isRequired);
  return `with ${(required.length > 0 ? required : shape.properties).map(({ name }) => name).join(", ") || "nothing"}`;
}

/** The value for another variant. What was typed into a field that both have is kept. */
export function switchVariant(from: unknown, to: unknown, root: unknown, value: unknown): unknown {
  const [before, after, fresh] = [shapeOf(from, root), shapeOf(to, root), startingValue(to, root)];
  if (before.kind !== "object" || after.kind !== "object" || !isObject(value) || !isObject(fresh)) return fresh;
  const kept = after.properties.filter(
    ({ name, schema }) => Object.hasOwn(value, name) && canShow(shapeOf(schema, root), value[name]),
  );
  return { ...fresh, ...Object.fromEntries(kept.map(({ name }) => [name, value[name]])) };
}

/** The index of the variant that a value fits best. */
export function variantOf(variants: JsonObject[], root: unknown, value: unknown): number {
  const scores = variants.map((variant) => {
    const shape = shapeOf(variant, root);
    if (!canShow(shape, value)) return -Infinity;
    if (shape.kind !== "object" || !isObject(value)) return shape.kind === "json" && value !== undefined ? -1 : 0;
    const tag = tagOf(shape, root);
    const byTag = tag && stringifyJson(value[tag.name] ?? null) === stringifyJson(tag.value) ? 100 : 0;
    return shape.properties.reduce(
      (score, { name, isRequired }) => score + (name in value ? (isRequired ? 2 : 1) : 0),
      byTag,
    );
  });
  return scores.indexOf(Math.max(...scores));
}

import type { ReactNode } from "react";
import { Badge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { FieldGroup, Input, Select, Textarea } from "@/components/ui/field";
import { NO_RULE, type Argument, type ArgumentValues } from "./rule-values";

interface Props {
  argument: Argument;
  values: ArgumentValues;
  error: string | undefined;
  onChange: (values: ArgumentValues) => void;
}

const LIMITS: Record<ArgumentValues["limit"], { title: string; types?: string[]; example?: string }> = {
  none: { title: "No limit" },
  choices: { title: "One of", types: ["string", "number", "integer", "boolean"], example: "One value on each line" },
  range: { title: "Between", types: ["number", "integer"] },
  folders: { title: "Inside folders", types: ["string", "array"] },
  pattern: { title: "Matches a pattern", types: ["string"], example: "^PROJ-\\d+$" },
  schema: { title: "Fits a JSON Schema", example: '{ "maxItems": 10 }' },
};

function hintFor({ isOptional }: Argument, { source, limit }: ArgumentValues): string | undefined {
  if (source === "fixed") return "Hidden from the model. ${caller.email} stands for the person who calls.";
  if (limit !== "none" && isOptional && source === "caller")
    return "A call may leave it out, and then the server chooses. A default closes that gap.";
  return limit === "folders" ? "A link inside a folder can lead out of it. Only a sandbox stops that." : undefined;
}

export function ArgumentFields({ argument, values, error, onChange }: Props): ReactNode {
  const [{ name, type, description, isGone }, { source, limit }] = [argument, values];
  const bind = (field: keyof ArgumentValues, label: string): object => ({
    "aria-label": `${label} ${name}`,
    value: values[field],
    onChange: ({ target }: { target: { value: string } }) =>
      onChange({ ...values, ...(field === "limit" && { text: "", folders: "" }), [field]: target.value }),
  });
  const limits = Object.entries(LIMITS).filter(
    ([key, { types }]) => key === limit || !type || (types?.includes(type) ?? true),
  );
  const aside = isGone ? (
    <>
      <Badge tone="bad">The tool does not take this</Badge>
      <Button small variant="quiet" className="-my-1 ml-auto" onClick={() => onChange(NO_RULE)}>
        Remove its rule
      </Button>
    </>
  ) : (
    <span title={description} className="truncate text-xs text-muted">
      {[type, description].filter(Boolean).join(" · ")}
    </span>
  );
  const hint = hintFor(argument, values);
  return (
    <FieldGroup label={<span className="font-mono text-xs whitespace-nowrap">{name}</span>} aside={aside} error={error}>
      <div className="grid grid-cols-2 items-start gap-x-3 gap-y-1.5">
        <div className="grid grid-cols-1 gap-1.5">
          <Select {...bind("source", "Source of")}>
            <option value="caller">The caller gives it</option>
            <option value="default">With a default</option>
            <option value="fixed">Fixed</option>
          </Select>
          {source !== "caller" && <Textarea mono {...bind("value", "Value of")} />}
        </div>
        {source !== "fixed" && (
          <div className="grid grid-cols-1 gap-1.5">
            <Select {...bind("limit", "Limit on")}>
              {limits.map(([key, { title }]) => (
                <option key={key} value={key}>
                  {title}
                </option>
              ))}
            </Select>
            {LIMITS[limit].example && (
              <Textarea mono placeholder={LIMITS[limit].example} {...bind("text", "Allowed for")} />
            )}
            {limit === "range" && (
              <div className="flex gap-1.5">
                <Input inputMode="decimal" placeholder="At least" {...bind("minimum", "Least")} />
                <Input inputMode="decimal" placeholder="At most" {...bind("maximum", "Most")} />
              </div>
            )}
            {(limit === "folders" || values.folders) && (
              <Textarea mono placeholder="One folder on each line" {...bind("folders", "Folders for")} />
            )}
          </div>
        )}
      </div>
      {hint && <p className="text-xs text-muted">{hint}</p>}
    </FieldGroup>
  );
}

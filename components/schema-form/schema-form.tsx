"use client";

import { Plus, X } from "lucide-react";
import { createContext, useContext, useState, type ReactNode } from "react";
import { listOf, objectOf, stringifyJson, stringOf, without, type JsonObject } from "@/lib/protocol/json";
import { Button } from "../ui/button";
import { Field, FieldGroup, Select } from "../ui/field";
import {
  ChoiceControl,
  ChoicesControl,
  JsonControl,
  LiteralToggle,
  NumberControl,
  TextControl,
  type ControlProps,
} from "./controls";
import { canShow, DEEPEST_LEVEL, shapeOf, startingValue, type Property, type Shape } from "./shape";
import { pointerStep } from "@/lib/protocol/json-pointer";
import { SuggestedText, type Suggest } from "./suggestions";
import { switchVariant, variantOf, variantTitle } from "./variants";

interface NodeProps extends ControlProps {
  /** Where the value sits, as a JSON pointer. */
  pointer: string;
}

interface FieldProps extends NodeProps, Property {
  onRemove?: () => void;
}

const FormContext = createContext<{
  root: unknown;
  faults: ReadonlyMap<string, string>;
  suggest?: Suggest;
  draftName?: string;
}>({
  root: {},
  faults: new Map(),
});
const NESTED = "grid grid-cols-1 gap-4 border-l-2 pl-3";
const PLAIN_CONTROLS = { text: TextControl, number: NumberControl, json: JsonControl };

function ObjectFields({ properties, value, onChange, pointer }: NodeProps & { properties: Property[] }): ReactNode {
  const object = objectOf(value);
  const unknown = Object.keys(object).filter((key) => !properties.some(({ name }) => name === key));
  return [...properties, ...unknown.map((name) => ({ name, schema: {}, isRequired: false }))].map((property) => (
    <SchemaField
      key={property.name}
      {...property}
      pointer={pointer + pointerStep(property.name)}
      value={Object.hasOwn(object, property.name) ? object[property.name] : undefined}
      onChange={(next) =>
        onChange(next === undefined ? without(object, property.name) : { ...object, [property.name]: next })
      }
    />
  ));
}

function ListItems({ item, name, value, onChange, pointer }: NodeProps & { item: unknown; name: string }): ReactNode {
  const { root } = useContext(FormContext);
  const items = listOf(value);
  // Rows hold text that is still being typed, so each keeps its key when an earlier one is removed.
  const [removed, setRemoved] = useState<number[]>([]);
  const keyAt = (at: number): number => removed.reduce((key, gone) => (gone <= key ? key + 1 : key), at);
  const remove = (at: number): void => {
    setRemoved([...removed, keyAt(at)].sort((a, b) => a - b));
    onChange(items.toSpliced(at, 1));
  };
  // A list has no way to leave an item out, so an empty text is the empty string.
  const blank = shapeOf(item, root).kind === "text" ? "" : undefined;
  return (
    <>
      {items.map((one, at) => (
        <SchemaField
          key={keyAt(at)}
          name={`${name} ${at + 1}`}
          schema={item}
          isRequired
          pointer={pointer + pointerStep(at)}
          value={one}
          onChange={(next) => onChange(items.with(at, next === undefined ? blank : next))}
          onRemove={() => remove(at)}
        />
      ))}
      <Button
        small
        icon={Plus}
        label={`Add to ${name}`}
        className="w-fit"
        onClick={() => onChange([...items, startingValue(item, root) ?? blank])}
      >
        Add
      </Button>
    </>
  );
}

function UnionFields({ variants, name, ...node }: NodeProps & { variants: JsonObject[]; name: string }): ReactNode {
  const { root } = useContext(FormContext);
  const [picked, setPicked] = useState<number>();
  const keepsPick = picked !== undefined && canShow(shapeOf(variants[picked], root), node.value);
  const chosen = keepsPick ? picked : variantOf(variants, root, node.value);
  const shape = shapeOf(variants[chosen], root);
  const pick = (at: number): void => {
    setPicked(at);
    node.onChange(switchVariant(variants[chosen], variants[at], root, node.value));
  };
  return (
    <>
      <Select aria-label={`Form of ${name}`} value={chosen} onChange={({ target }) => pick(Number(target.value))}>
        {variants.map((variant, at) => (
          <option key={at} value={at}>
            {variantTitle(variant, root)}
          </option>
        ))}
      </Select>
      {shape.kind === "object" && canShow(shape, node.value) ? (
        <ObjectFields key={chosen} properties={shape.properties} {...node} />
      ) : (
        <SchemaField key={chosen} name="value" schema={variants[chosen]} isRequired={false} {...node} />
      )}
    </>
  );
}

function Nested({ shape, name, ...node }: NodeProps & { shape: Shape; name: string }): ReactNode {
  if (shape.kind === "object") return <ObjectFields properties={shape.properties} {...node} />;
  if (shape.kind === "list") return <ListItems item={shape.item} name={name} {...node} />;
  return shape.kind === "union" && <UnionFields variants={shape.variants} name={name} {...node} />;
}

function SchemaField({ name, schema, isRequired, onRemove, value, onChange, pointer }: FieldProps): ReactNode {
  const { root, faults, suggest, draftName } = useContext(FormContext);
  const [isAdded, setAdded] = useState(false);
  const described = shapeOf(schema, root);
  const isNull = value === null && described.isNullable;
  // A schema that requires itself would unfold for ever.
  const isTooDeep = described.kind === "object" && value === undefined && pointer.split("/").length > DEEPEST_LEVEL;
  const fits = isNull || (canShow(described, value) && !isTooDeep);
  const shape: Shape = fits ? described : { ...described, kind: "json" };
  const { default: preset, description, title, type, format } = shape.schema;
  const control = {
    value,
    onChange,
    // An item of a list changes its pointer when an earlier one is removed.
    draftName: draftName && !/\/\d+(\/|$)/.test(pointer) ? draftName + pointer : undefined,
    placeholder: preset == null ? undefined : `Default: ${stringOf(preset) ?? stringifyJson(preset)}`,
  };
  const isGroup = shape.kind === "object" || shape.kind === "list" || shape.kind === "union";
  const isOpen = isRequired || isAdded || value !== undefined || shape.kind === "list";
  const remove =
    onRemove ??
    (isGroup && !isRequired && (isAdded || value !== undefined)
      ? () => (setAdded(false), onChange(undefined))
      : undefined);

  const frame = {
    label: <span className="font-mono text-xs">{name}</span>,
    hint:
      stringOf(description) ??
      (stringOf(title)?.replaceAll(" ", "_").toLowerCase() === name.toLowerCase() ? undefined : stringOf(title)),
    error: faults.get(pointer),
    aside: (
      <>
        <span className="mr-auto text-xs whitespace-nowrap text-muted">
          {[stringOf(format ?? type), isRequired && !onRemove && "required"].filter(Boolean).join(" · ")}
        </span>
        {shape.kind === "text" && !onRemove && !value && (
          <LiteralToggle name={name} literal="" value={value} onChange={onChange} />
        )}
        {shape.isNullable && <LiteralToggle name={name} literal={null} value={value} onChange={onChange} />}
        {remove && (
          <Button variant="quiet" small icon={X} label={`Remove ${name}`} onClick={remove} className="-my-1" />
        )}
      </>
    ),
  };
  if (isNull) return <FieldGroup {...frame}>{null}</FieldGroup>;
  if (shape.kind === "choice")
    return (
      <Field {...frame}>
        <ChoiceControl options={shape.options} {...control} />
      </Field>
    );
  if (shape.kind === "choices") {
    const change = (next: unknown): void => onChange(isRequired || listOf(next).length > 0 ? next : undefined);
    return (
      <FieldGroup {...frame}>
        <ChoicesControl options={shape.options} value={value} onChange={change} />
      </FieldGroup>
    );
  }
  if (!isGroup) {
    const Control = PLAIN_CONTROLS[shape.kind];
    return (
      <Field {...frame}>
        {suggest && shape.kind === "text" ? (
          <SuggestedText name={name} suggest={suggest} {...control} />
        ) : (
          <Control {...control} />
        )}
      </Field>
    );
  }
  const change = (next: unknown): void =>
    onChange(shape.kind === "list" && !isRequired && listOf(next).length === 0 ? undefined : next);
  return (
    <FieldGroup {...frame}>
      {isOpen ? (
        <div className={NESTED}>
          <Nested shape={shape} name={name} value={value} onChange={change} pointer={pointer} />
        </div>
      ) : (
        <Button
          small
          icon={Plus}
          label={`Set ${name}`}
          className="w-fit"
          onClick={() => (setAdded(true), onChange(startingValue(schema, root)))}
        >
          Set
        </Button>
      )}
    </FieldGroup>
  );
}

interface Props {
  schema: JsonObject;
  value: JsonObject;
  onChange: (value: JsonObject) => void;
  faults: ReadonlyMap<string, string>;
  suggest?: Suggest;
  draftName?: string;
}

/** The fields for an object's schema, such as a tool's input or an elicitation. */
export function SchemaForm({ schema, value, onChange, faults, suggest, draftName }: Props): ReactNode {
  const found = shapeOf(schema, schema);
  const shape: Shape =
    found.kind === "union" || found.kind === "object" ? found : { ...found, kind: "object", properties: [] };
  const isBare = shape.kind === "object" && shape.properties.length + Object.keys(value).length === 0;
  return (
    <FormContext value={{ root: schema, faults, suggest, draftName }}>
      <div className="grid grid-cols-1 gap-4">
        {isBare && <p className="text-muted">No arguments are described.</p>}
        <Nested
          shape={shape}
          name="the arguments"
          value={value}
          onChange={(next) => onChange(objectOf(next))}
          pointer=""
        />
      </div>
    </FormContext>
  );
}

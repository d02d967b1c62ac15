import { extname } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { isObject, listOf, objectOf, type JsonObject } from "@/lib/protocol/json";
import type { Format, Place } from "./format";
import { JSON_FORMAT } from "./json-format";
import { TOML_FORMAT } from "./toml-format";
import { YAML_FORMAT } from "./yaml-format";

const FORMATS: Record<string, Format> = { ".toml": TOML_FORMAT, ".yaml": YAML_FORMAT };
const BOM = "\uFEFF";

/** A client's config as text and as data. Throws if it cannot be read. */
export class ConfigText {
  readonly top: JsonObject;
  readonly #format: Format;
  readonly #mark: string;

  constructor(
    readonly path: string,
    readonly text: string,
  ) {
    this.#format = FORMATS[extname(path)] ?? JSON_FORMAT;
    this.#mark = text.startsWith(BOM) ? BOM : "";
    const value = this.#format.read(text.slice(this.#mark.length)) ?? {};
    if (!isObject(value)) throw new Error("It does not hold an object.");
    this.top = structuredClone(value);
  }

  entryAt(place: Place): JsonObject | undefined {
    const found = this.#serversAt(place).findLast(([name]) => name === place.name);
    return found && objectOf(found[1]);
  }

  /** Without an entry, it is removed. The result is read back, so a layout that the edit would harm is refused. */
  with(place: Place, entry: JsonObject | undefined): ConfigText {
    const [format, text] = [this.#format, this.text.slice(this.#mark.length)];
    const rest = (one: ConfigText): unknown => [
      { ...one.top, [place.key]: null },
      one.#serversAt(place).filter(([name]) => name !== place.name),
    ];
    const before = rest(this);
    try {
      const edited = new ConfigText(
        this.path,
        this.#mark + (entry ? format.put(text, place, entry) : format.remove(text, place)),
      );
      if (isDeepStrictEqual(edited.entryAt(place), entry) && isDeepStrictEqual(rest(edited), before)) return edited;
    } catch {
      // The message below says more than a parser's would.
    }
    throw new Error(`Its "${place.key}" is written in a way that cannot be edited safely.`);
  }

  #serversAt({ key, isList }: Place): Array<[name: unknown, entry: unknown]> {
    const servers = this.top[key] ?? (isList ? [] : {});
    if (isList ? !Array.isArray(servers) : !isObject(servers))
      throw new Error(`Its "${key}" is not ${isList ? "a list" : "an object"}.`);
    return isList ? listOf(servers).map((one) => [objectOf(one).name, one]) : Object.entries(objectOf(servers));
  }
}

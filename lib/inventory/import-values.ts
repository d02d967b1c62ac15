// Fills one entry's placeholders from what the admin gave, and notes which of its texts then hold a secret.
import type { Config, ConfigEntry } from "@/lib/client-config/config";
import { fillPlaceholders, type Lookup } from "@/lib/client-config/placeholders";
import { isObject, objectOf, type JsonObject } from "@/lib/protocol/json";
import type { MarkedText } from "./records";
import { suggestsSecret } from "./secret-spans";

const LAUNCH_FIELDS = ["command", "args", "env", "cwd", "sandbox", "url", "headers", "auth", "spec", "proxy"];
const AUTH_URLS = ["issuer", "authorizationUrl", "tokenUrl", "clientMetadataUrl", "proxy"];
const STAND_IN_URL = "http://unfilled.invalid/";

export function isSecretInput({ inputs, isExport }: Pick<Config, "inputs" | "isExport">, name: string): boolean {
  // An export has placeholders only for secrets, and two underscores in each.
  return inputs.get(name)?.isSecret === true || suggestsSecret(name) || (isExport && name.includes("__"));
}

function occurrences(text: string, secret: string): MarkedText["spans"] {
  const spans: MarkedText["spans"] = [];
  for (let at = text.indexOf(secret); at >= 0; at = text.indexOf(secret, at + secret.length))
    spans.push([at, at + secret.length]);
  return spans.length > 0 ? spans : [[0, text.length]];
}

export class FilledEntry {
  /** With a stand-in for each address that is none without a value. */
  readonly fields: JsonObject;
  /** By placeholder, whether it has a value. */
  readonly asked = new Map<string, boolean>();
  /** The placeholders without a value that the server needs. */
  readonly missing: string[];
  /** The addresses that got a stand-in, as far as they could be filled. */
  readonly unusable: { url?: string; other?: string } = {};
  readonly #template: JsonObject;

  /** `saved` holds what the placeholders of our own export stand for. */
  constructor(
    { fields, offer }: Pick<ConfigEntry, "fields" | "offer">,
    private readonly config: Pick<Config, "inputs" | "isExport">,
    private readonly values: Record<string, string>,
    private readonly saved: ReadonlyMap<string, string>,
  ) {
    const launch = (all: JsonObject): JsonObject =>
      Object.fromEntries(Object.entries(all).filter(([field]) => LAUNCH_FIELDS.includes(field)));
    // Also those that an offer then does without.
    fillPlaceholders(launch(fields), (name, fallback) => {
      const hasValue = this.#lookUp(name, fallback) !== undefined;
      if (this.#given(name) !== undefined || !saved.has(name))
        this.asked.set(name, hasValue && this.asked.get(name) !== false);
      return undefined;
    });
    this.missing = [...this.asked].flatMap(([name, hasValue]) => (hasValue || offer?.optional.has(name) ? [] : name));
    this.#template = launch(offer?.fieldsWith((name) => Boolean(this.#given(name))) ?? fields);
    const filled = { ...fields, ...fillPlaceholders(this.#template, this.#lookUp) };
    this.fields = this.missing.length > 0 ? this.#withStandIns(filled) : filled;
  }

  /** Takes the fields after validation, which may have trimmed them. */
  marksIn(valid: unknown, template: unknown = this.#template): MarkedText[] {
    if (typeof template === "object" && template !== null)
      return Object.entries(template).flatMap(([key, one]) =>
        this.marksIn((valid as JsonObject | undefined)?.[key], one ?? null),
      );
    if (typeof template !== "string" || typeof valid !== "string") return [];
    const spans: MarkedText["spans"] = [];
    fillPlaceholders(template, (name, fallback) => {
      // An unfilled one keeps the place for the secret that is typed in later.
      const secret = (
        this.#lookUp(name, fallback) ?? [`\${${name}}`, `\${env:${name}}`].find((one) => valid.includes(one))
      )?.trim();
      if (secret && (this.saved.has(name) || isSecretInput(this.config, name)))
        spans.push(...occurrences(valid, secret));
      return undefined;
    });
    return spans.length > 0 ? [{ text: valid, spans }] : [];
  }

  #given(name: string): string | undefined {
    return Object.hasOwn(this.values, name) ? this.values[name] : undefined;
  }

  readonly #lookUp: Lookup = (name, fallback) => {
    const given = this.#given(name);
    if (given === undefined && this.saved.has(name)) return this.saved.get(name);
    return (fallback === undefined ? given : given || fallback) ?? this.config.inputs.get(name)?.default;
  };

  #withStandIns(filled: JsonObject): JsonObject {
    const standIns = (holder: JsonObject, names: string[]): JsonObject => {
      const unusable = names.filter((name) => {
        const address = holder[name];
        // A URL may have braces in its host, but no such host exists.
        return typeof address === "string" && address.includes("${") && (URL.parse(address)?.host || "{").includes("{");
      });
      for (const name of unusable) this.unusable[name === "url" ? "url" : "other"] = String(holder[name]);
      return { ...holder, ...Object.fromEntries(unusable.map((name) => [name, STAND_IN_URL])) };
    };
    const auth = isObject(filled.auth) && { auth: standIns(objectOf(filled.auth), AUTH_URLS) };
    return { ...standIns(filled, ["url", "proxy"]), ...auth };
  }
}

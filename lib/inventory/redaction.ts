import { isPlaceholder } from "@/lib/client-config/placeholders";
import { MASK } from "@/lib/contracts/mask";
import { isOnlyPersonal } from "@/lib/contracts/personal-text";
import { isObject } from "@/lib/protocol/json";
import { isSpecUrl } from "@/lib/contracts/spec-text";
import { isOpenApi, isPlugin, isRemote, isStdio, proxySettingOf, type OpenApiTarget, type Target } from "./records";
import { isAuthSecret, urlSecrets } from "./secret-masks";
import { isSecretName } from "./secret-spans";
import { evidentSpans, markedSpans, slotsOf } from "./secret-texts";

const SHORTEST_SECRET = 6;
const LONGEST_ADDED = 16_384;
const REMEMBERED_TOKENS = 32;
const PLAIN_SETTING =
  /^(production|development|default|verbose|warning|enabled|disabled|localhost|127\.0\.0\.1)$|^(~?\/|[A-Z]:\\)/;

function decoded(value: string): string {
  try {
    return decodeURIComponent(value);
  } catch {
    return value;
  }
}

/** What a user and password in a URL are sent as. */
function basicTokens(url: string): string[] {
  const { username, password } = URL.parse(url) ?? {};
  return username || password
    ? [Buffer.from(`${decoded(username ?? "")}:${decoded(password ?? "")}`).toString("base64")]
    : [];
}

function namedValues(target: Target): Array<[string, string]> {
  const proxy = URL.parse(proxySettingOf(target) ?? "");
  const password = proxy?.password ?? "";
  const inProxy = [password, decoded(password)].map((value): [string, string] => ["secret", value]);
  if (!isRemote(target)) return isStdio(target) ? [...Object.entries(target.env), ...inProxy] : [];
  const { auth } = target;
  const urls = [
    target.url,
    proxy?.href ?? "",
    auth?.proxy ?? "",
    isOpenApi(target) && isSpecUrl(target.spec) ? target.spec : "",
  ];
  const inUrl = urls.flatMap((url) => [...urlSecrets(url).values()]).flatMap((value) => [value, decoded(value)]);
  const inAuth = Object.entries({ ...auth, ...auth?.tokenParams }).flatMap(([name, value]) =>
    isAuthSecret(name) && typeof value === "string" ? value : [],
  );
  // A server that repeats a credential often leaves out the scheme in front of it.
  const inHeaders = Object.values(target.headers).flatMap((value) => [value, value.replace(/^\w+ /, "")]);
  return [...inUrl, ...urls.flatMap(basicTokens), ...inHeaders, ...inAuth].map((value) => ["secret", value]);
}

/** Secrets inside a longer text, such as an argument. A URL is sent with its host in lower case and its path escaped. */
function embeddedValues(target: Target): Array<[string, string]> {
  if (isPlugin(target)) return [];
  return slotsOf(target).flatMap((slot) => {
    const marked = markedSpans(slot, target.secrets);
    return [...marked, ...evidentSpans(slot).filter(({ isSetting }) => !isSetting)].flatMap(({ start, end, hint }) => {
      const value = slot.text.slice(start, end);
      const asSent =
        slot.field === "url"
          ? [value.toLowerCase(), encodeURI(value.toWellFormed()), URL.parse(value)?.pathname ?? ""]
          : [];
      return isPlaceholder(value) ? [] : [value, decoded(value), ...asSent].map((one): [string, string] => [hint, one]);
    });
  });
}

function secretsOf(target: Target): string[] {
  const isSecret = ([name, value]: [string, string]): boolean =>
    value.length >= SHORTEST_SECRET && !isOnlyPersonal(value) && (isSecretName(name) || !PLAIN_SETTING.test(value));
  return [...namedValues(target), ...embeddedValues(target)].filter(isSecret).map(([, value]) => value);
}

/** The forms in which a value turns up in output: as it is, line by line, in JSON, and in a URL. */
function spellings(value: string): string[] {
  const lines = value.includes("\n") ? value.split(/\r?\n/) : [];
  return [
    value,
    ...lines,
    JSON.stringify(value).slice(1, -1),
    new URLSearchParams({ v: value }).toString().slice(2),
    encodeURIComponent(value.toWellFormed()),
  ];
}

/** Takes a server's configured secrets out of text that came from it. */
export class Redactor {
  /** Text cut before redaction must keep this much extra, or the start of a secret could survive. */
  readonly longestSecret: number;
  readonly #secrets: string[];

  constructor(private readonly given: string[]) {
    const values = given.flatMap(spellings).filter((spelling) => spelling.length >= SHORTEST_SECRET);
    this.#secrets = [...new Set(values)].sort((a, b) => b.length - a.length);
    this.longestSecret = this.#secrets[0]?.length ?? 0;
  }

  including(more: string[]): Redactor {
    return more.length === 0
      ? this
      : new Redactor([...this.given, ...more.filter(({ length }) => length <= LONGEST_ADDED)]);
  }

  /** Redacts, then cuts to `maxLength`. */
  clean(text: string, maxLength = Infinity): string {
    let cleaned = text.slice(0, maxLength + this.longestSecret);
    // Masks shorten the text, which could pull a secret that was cut in two back into view.
    const cutTail = cleaned.length < text.length ? this.longestSecret : 0;
    for (const secret of this.#secrets) cleaned = cleaned.replaceAll(secret, MASK);
    return cleaned.slice(0, Math.min(maxLength, Math.max(0, cleaned.length - cutTail)));
  }
}

const redactors = new WeakMap<Target, Redactor>();
const NO_SECRETS = new Redactor([]);

export function redactorFor(target: Target | undefined): Redactor {
  if (!target) return NO_SECRETS;
  const redactor = redactors.get(target) ?? new Redactor(secretsOf(target));
  redactors.set(target, redactor);
  return redactor;
}

/** For a copy of a target that has been given one caller's own secrets. */
export function redactAlso(copy: Target, original: Target, secrets: string[]): void {
  redactors.set(copy, redactorFor(original).including(secrets));
}

const recentTokens = new WeakMap<Target, string[]>();

/** For a token that is being sent to the server, which may repeat it. The latest ones are redacted. */
export function redactToken(target: Target, token: string): void {
  const known = recentTokens.get(target) ?? [];
  if (known.includes(token)) return;
  const tokens = [token, ...known].slice(0, REMEMBERED_TOKENS);
  recentTokens.set(target, tokens);
  redactors.set(target, new Redactor(secretsOf(target)).including(tokens));
}

const CREDENTIAL_NAME = /key|token|secret|auth|pass|sig|cookie/i;

/** Only what is plainly a credential, for results in which a setting such as `api-version` must stay. */
export function credentialRedactorFor(target: OpenApiTarget, original: Target = target): Redactor {
  const urls = [target.url, isSpecUrl(target.spec) ? target.spec : ""];
  const named = [
    ...Object.entries(target.headers),
    ...urls.flatMap((url) => [...(URL.parse(url)?.searchParams ?? [])]),
  ];
  const values = named.flatMap(([name, value]) =>
    CREDENTIAL_NAME.test(name) ? [value, value.replace(/^\w+ /, "")] : [],
  );
  const marked = (target.secrets ?? []).flatMap(({ text, spans }) => spans.map((span) => text.slice(...span)));
  return new Redactor([...values, ...marked, ...urls.flatMap(basicTokens), ...(recentTokens.get(original) ?? [])]);
}

/** A copy of a JSON value without the secrets that any of these know. */
export function redactValue<Value>(value: Value, all: Redactor[]): Value {
  const copy = (item: unknown): unknown => {
    if (typeof item === "string") return all.reduce((text, redactor) => redactor.clean(text), item);
    if (Array.isArray(item)) return item.map(copy);
    return isObject(item) ? Object.fromEntries(Object.entries(item).map(([key, child]) => [key, copy(child)])) : item;
  };
  return copy(value) as Value;
}

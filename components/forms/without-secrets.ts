import { MASK } from "@/lib/contracts/mask";
import { isOnlyPersonal } from "@/lib/contracts/personal-text";
import { isObject } from "@/lib/protocol/json";

const SECRET_FIELD =
  /secret|password|apikey|privatekey|assertion|tokenparams|\.webhook\.url$|^\.values\.values\.|\.(env|headers)\.(?!\d+\.name$)/i;
/** Fields that people often put a secret in, and what gives one away. */
const RISKY_FIELD = /\.(pasted|args|url|spec|proxy)$/;
const RISKY_TEXT = /secret|token|key|pass|bearer|auth|[=?]|[\w+-]{32}/i;
const PASSWORD_IN_URL = /:\/\/[^/\s]*@/;
const LONGEST_CHARS = 100_000;

/** A copy that may go into the browser's storage, and whether that is all of it. */
export function withoutSecrets(given: unknown): { value: unknown; isWhole: boolean } {
  let isWhole = true;
  const copy = (value: unknown, path: string): unknown => {
    // An argument may be secret because of the one before it, so they stay or go together.
    if (Array.isArray(value) && RISKY_FIELD.test(path))
      return copy(value.join(" "), path) === undefined ? undefined : value;
    if (Array.isArray(value)) return value.map((one, at) => copy(one, `${path}.${at}`) ?? "");
    if (isObject(value))
      return Object.fromEntries(Object.entries(value).map(([name, one]) => [name, copy(one, `${path}.${name}`)]));
    if (typeof value !== "string" || value === "" || value === MASK || isOnlyPersonal(value)) return value;
    const isRisky =
      value.length > LONGEST_CHARS || PASSWORD_IN_URL.test(value) || (RISKY_FIELD.test(path) && RISKY_TEXT.test(value));
    // A personal value's title is no secret, whatever the value is named.
    if (!isRisky && (!SECRET_FIELD.test(path) || path.includes(".personal."))) return value;
    // What a form began with can be read again.
    isWhole &&= path.startsWith(".base.");
    return undefined;
  };
  return { value: copy(given, ""), isWhole };
}

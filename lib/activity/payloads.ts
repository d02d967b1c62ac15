import { LIMITS } from "@/lib/contracts/limits";
import { MASK } from "@/lib/contracts/mask";
import { isObject, stringifyJson } from "@/lib/protocol/json";
import type { Redactor } from "@/lib/inventory/redaction";
import { isSecretName } from "@/lib/inventory/secret-masks";

export interface Payload {
  json: string;
  truncated: boolean;
  /** The values that were masked because of their field's name. */
  masked: string[];
}

const CUT = "…";

/** Copies a value up to a budget of characters, so that a 20 MB result costs the log no more than a small one. */
class Excerpt {
  truncated = false;
  readonly masked: string[] = [];

  constructor(
    private readonly redactor: Redactor,
    private budget: number,
  ) {}

  copy(value: unknown): unknown {
    if (typeof value === "string") return this.#copyText(value);
    this.budget -= 8;
    if (Array.isArray(value)) return this.#copyList(value);
    if (!isObject(value)) return value;

    const copy: Record<string, unknown> = Object.create(null) as Record<string, unknown>;
    for (const key in value) {
      if (this.#isSpent()) break;
      const item = value[key];
      const isSecret = typeof item === "string" && isSecretName(key);
      if (isSecret) this.masked.push(item);
      copy[this.#copyText(key)] = isSecret ? MASK : this.copy(item);
    }
    return copy;
  }

  #copyList(list: unknown[]): unknown[] {
    const copy: unknown[] = [];
    for (const item of list) {
      if (this.#isSpent()) break;
      copy.push(this.copy(item));
    }
    return copy;
  }

  #copyText(text: string): string {
    const room = Math.max(0, this.budget);
    const cleaned = this.redactor.clean(text, room);
    this.budget -= cleaned.length + 4;
    if (text.length <= room) return cleaned;
    this.truncated = true;
    return cleaned + CUT;
  }

  #isSpent(): boolean {
    this.truncated ||= this.budget <= 0;
    return this.budget <= 0;
  }
}

/** Arguments or a result as the log keeps them: valid JSON of bounded size, without secrets. */
export function capturePayload(value: unknown, redactor: Redactor): Payload {
  const excerpt = new Excerpt(redactor, LIMITS.payloadChars);
  return { json: stringifyJson(excerpt.copy(value ?? null)), truncated: excerpt.truncated, masked: excerpt.masked };
}

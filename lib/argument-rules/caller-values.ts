import { isObject } from "@/lib/protocol/json";

export const CALLER_EMAIL = "${caller.email}";

export function withEmail(value: unknown, email: string): unknown {
  if (typeof value === "string") return value.replaceAll(CALLER_EMAIL, () => email);
  if (Array.isArray(value)) return value.map((item) => withEmail(item, email));
  return isObject(value)
    ? Object.fromEntries(Object.entries(value).map(([name, item]) => [name, withEmail(item, email)]))
    : value;
}

export function namesCaller(value: unknown): boolean {
  return JSON.stringify(value ?? null).includes(CALLER_EMAIL);
}

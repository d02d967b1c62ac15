// Puts values in the place of their placeholders.
import { PERSONAL_PLACEHOLDER } from "@/lib/contracts/personal-text";
import { isPlugin, isStdio, type Target } from "../records";
import type { Slot } from "../secret-texts";
import { isInUrl } from "./slots";

/** Most programs refuse to start on an empty token, but list their tools with any other. */
const STAND_IN = "not-set";

const holdsPlaceholder = (text: string): boolean => text.includes("${personal:");

/** In one pass, so that a value which looks like a placeholder stays as it is. */
function fillText(field: Slot["field"], text: string, values: Record<string, string> | undefined): string {
  return text.replace(PERSONAL_PLACEHOLDER, (_all, name: string, at: number) => {
    const value = values?.[name] ?? STAND_IN;
    return isInUrl({ field, before: text.slice(0, at) }) ? encodeURIComponent(value) : value;
  });
}

function withoutPersonalQuery(url: string): string {
  const [address, query] = [url.split("?", 1)[0]!, url.slice(url.indexOf("?") + 1)];
  const kept = query.split("&").filter((pair) => !holdsPlaceholder(pair));
  return holdsPlaceholder(url) ? address + (kept.length > 0 ? `?${kept.join("&")}` : "") : url;
}

/** Without values it is for listing: a program gets stand-ins, and a remote server nothing, lest it lock us out. */
export function fillPersonal<Filled extends Target>(
  target: Filled,
  values: Record<string, string> | undefined,
): Filled {
  if (isPlugin(target) || !target.personal) return target;
  const fillAll = (field: Slot["field"], named: Array<[string, string]>): Record<string, string> =>
    Object.fromEntries(named.map(([name, text]) => [name, fillText(field, text, values)]));
  if (isStdio(target)) {
    const args = target.args.map((arg) => fillText("args", arg, values));
    return { ...target, args, env: fillAll("env", Object.entries(target.env)) };
  }
  const headers = Object.entries(target.headers).filter(([, text]) => values ?? !holdsPlaceholder(text));
  const url = values ? fillText("url", target.url, values) : withoutPersonalQuery(target.url);
  return { ...target, url, headers: fillAll("headers", headers) };
}

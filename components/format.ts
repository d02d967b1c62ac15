import { matcherFor } from "@/lib/contracts/matches-search";

// `toLocaleString` with options builds one of these at each call, which a table would pay for each row.
const day = new Intl.DateTimeFormat("en", { month: "short", day: "numeric" });
const compact = new Intl.NumberFormat("en", { notation: "compact", maximumFractionDigits: 1 });

export function formatCount(count: number): string {
  return count < 10_000 ? count.toLocaleString("en") : compact.format(count);
}

export function plural(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

export function formatMs(ms: number | null): string {
  if (ms === null) return "–";
  return ms < 10 ? `${ms.toFixed(1)} ms` : ms < 1000 ? `${Math.round(ms)} ms` : `${(ms / 1000).toFixed(1)} s`;
}

export function formatBytes(bytes: number): string {
  const power = Math.min(3, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  const value = bytes / 1000 ** power;
  return `${value.toFixed(power > 0 && value < 10 ? 1 : 0)} ${["B", "kB", "MB", "GB"][power]}`;
}

/** The first few, and how many follow. */
export function formatList(names: string[], most = 8): string {
  return names.slice(0, most).join(", ") + (names.length > most ? ` and ${names.length - most} more` : "");
}

export function formatDay(time: Date): string {
  return day.format(time);
}

export function formatClock(time: string | number): string {
  return new Date(time).toLocaleTimeString("en-GB");
}

export function matchesSearch(search: string, ...texts: Array<string | undefined>): boolean {
  return matcherFor(search)(...texts);
}

/** What is no number is sent as typed, for the API to refuse. NaN would be sent as null, which means "no limit". */
export function toNumber(text: string): number {
  return Number.isFinite(Number(text)) ? Number(text) : (text as unknown as number);
}

/** A list as people type one: with spaces, commas or line breaks between. */
export function splitWords(text: string): string[] {
  return text.split(/[\s,]+/).filter(Boolean);
}

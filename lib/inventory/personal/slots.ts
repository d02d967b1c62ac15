// The places in a server's settings where a personal value goes, and what may go there.
import { PERSONAL_PLACEHOLDER } from "@/lib/contracts/personal-text";
import { slotsOf, type Slot, type Texts } from "../secret-texts";

export interface PersonalSlot extends Slot {
  name: string;
  /** The text ahead of the placeholder. */
  before: string;
}

export function personalSlotsOf(texts: Texts): PersonalSlot[] {
  return slotsOf(texts).flatMap((slot) =>
    [...slot.text.matchAll(PERSONAL_PLACEHOLDER)].map(({ 1: name, index }) => ({
      ...slot,
      name: name!,
      before: slot.text.slice(0, index),
    })),
  );
}

/** There a value is escaped, so that it cannot end the password or the query that it is part of. */
export function isInUrl({ field, before }: Pick<PersonalSlot, "field" | "before">): boolean {
  return field === "url" || /\w:\/\/[^\s"']*$/.test(before);
}

/** Why the value would be more than a value there. */
export function faultOfValue(slot: PersonalSlot, value: string): string | undefined {
  const { field, context = "", before, text } = slot;
  if (isInUrl(slot)) return undefined;
  if (field === "headers" && !/^[\x20-\x7e\xa0-\xff]*$/.test(value)) return "Use one line of Latin-1 text.";
  if (field === "headers" && /^cookie$/i.test(context) && before && value.includes(";"))
    return "It goes into a cookie, which cannot hold a semicolon.";
  if (field === "args" && /\p{Cc}/u.test(value)) return "Use one line of text.";
  // Many programs read more arguments from the file that an @ names.
  if (field === "args" && !before && /^[-@]/.test(value))
    return `It cannot start with ${value[0]}, since the server would take it for a flag.`;
  if (/^\s*[[{]|=[[{]/.test(text) && /["\\\p{Cc}]/u.test(value))
    return "It goes into JSON, so it cannot hold quotes, backslashes or line breaks.";
  return undefined;
}

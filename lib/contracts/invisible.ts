// Text that a model reads but a person would not see.

/** Unicode's tag characters mirror ASCII, so a run of them can spell a whole hidden sentence. */
const TAGS = /[\u{E0020}-\u{E007E}]+/gu;
const TAG_OFFSET = 0xe0000;
// The brackets are included so that no text can pass itself off as one of our marks.
const HIDDEN = /(?![ \n])[\p{C}\p{Z}\p{Default_Ignorable_Code_Point}\u2800⟦⟧]/gu;
const EITHER = new RegExp(`(${TAGS.source})|${HIDDEN.source}`, "gu");

/** Finds what `revealInvisible` wrote. */
export const INVISIBLE_MARK = /(⟦[^⟧]*⟧)/;

/** Writes each such character as `⟦U+200B⟧`, and spells tag characters out. */
export function revealInvisible(text: string): string {
  return text.replace(EITHER, (found, tags?: string) =>
    tags
      ? `⟦hidden: ${[...tags].map((tag) => String.fromCharCode(tag.codePointAt(0)! - TAG_OFFSET)).join("")}⟧`
      : `⟦U+${found.codePointAt(0)!.toString(16).toUpperCase().padStart(4, "0")}⟧`,
  );
}

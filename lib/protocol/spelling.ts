/** Equal for names that some parser takes for the same: Go's ignores letter case, and others also `_` and `-`. */
export function foldName(name: string): string {
  const plain = /^[ -~]*$/.test(name) ? name : name.normalize("NFKC").toUpperCase();
  return plain.toLowerCase().replace(/[\s_\-\0]/g, "");
}

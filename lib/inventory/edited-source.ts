import type { ServerSource } from "@/lib/contracts/server";

function versionIn(args: string[] | undefined, { way }: ServerSource): string | undefined {
  const name = way.slice(way.indexOf(":") + 1).split(" ")[0]!;
  const rests = args?.filter((word) => word.startsWith(name)).map((word) => word.slice(name.length));
  return rests?.map((rest) => /^(?:@|==|:)([\w.+!-]{1,255})$/.exec(rest)?.[1]).find(Boolean);
}

/** An edit that pins another version changes what the server is said to run, and what its next upgrade starts from. */
export function sourceAfterEdit(
  saved: { source?: ServerSource; args?: string[] } | undefined,
  args: string[] | undefined,
): ServerSource | undefined {
  const source = saved?.source;
  const version = source && versionIn(args, source);
  return version && version !== versionIn(saved?.args, source) ? { ...source, version, isEdited: true } : source;
}

/** What every token for a route has. It opens the tools that need no scope of their own. */
export const BASE_SCOPE = "mcp";

export function splitScopes(text: string | null | undefined): string[] {
  return [...new Set(text?.split(/\s+/).filter(Boolean))];
}

export function joinScopes(...texts: Array<string | null | undefined>): string {
  return splitScopes(texts.join(" ")).join(" ");
}

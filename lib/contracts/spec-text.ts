/** A `spec` is a URL, or else the description's text. */
export function isSpecUrl(spec: string): boolean {
  return spec.length <= 8192 && /^https?:\/\/\S+$/i.test(spec) && URL.canParse(spec);
}

export function looksLikeDescription(text: string): boolean {
  // A config may hold a description as an entry's `spec`, and is still a config.
  if (/^\s*(\{\s*"mcpServers"|\[mcp_servers)/.test(text)) return false;
  return /(^[ \t]*(openapi|swagger)|["'](openapi|swagger)["'])\s*:\s*["']?[23]/m.test(text);
}

export function looksLikeDescriptionUrl(url: string): boolean {
  return /(\.(json|ya?ml)|\/(openapi|swagger|api-docs))$/i.test(URL.parse(url)?.pathname ?? "");
}

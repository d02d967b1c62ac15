// Finds the secrets in an argument or a URL by their form. Neither is a place for one, but many servers take them there.

export interface Span {
  start: number;
  end: number;
  /** What stands before it, such as `--token`. An export names its variable after this. */
  hint: string;
  /** A container's variable, which an export leaves out like any other although it is probably no secret. */
  isSetting?: boolean;
}

const SECRET_NAME =
  /(pass(word|wd|phrase)?|secret|token|(api|access|private|secret)[-_]?key|authorization|credentials?|cookie)$/i;
const SHORT_SECRET_NAME = /(^|[-_:.])(key|pat|auth|dsn|pwd?)$/i;
/** The prefixes of GitHub's, GitLab's, OpenAI's and Anthropic's, Stripe's, Slack's, Google's and Firecrawl's tokens, and of a JWT. */
export const TOKEN =
  /(?<![\w-])(?:gh[opsu]_|github_pat_|glpat-|sk-|[sr]k_(?:live|test)_|xox[abp]-|fc-|AIza|eyJ)(?=[\w.-]{0,60}\d)[\w.-]{24,}/dg;
/** Each finds a name and its value inside an argument. */
const NAMED_VALUES = [
  /[?&](?<name>[\w-]+)=(?<value>[^&\s'"]+)/dg,
  /"(?<name>[\w-]+)"\s*:\s*"(?<value>(?:[^"\\]|\\.)+)/dg,
  /(?<=^|[\s;])(?<name>[\w.-]+)=['"]?(?<value>[^\s'";&|$`(]+)(?![^\s'";])/dg,
  /(?<=^|\s)(?<name>--[\w-]+) ['"]?(?<value>(?!-)[^\s'";&|$`(]+)(?![^\s'";])/dg,
  /\b(?<name>Authorization)\\?"?: ?\\?"?(?:Bearer|Basic) (?<value>[\w.~+/=-]+)/dgi,
];
const PASSWORD = /:\/\/[^/:@\s]*:(?<value>[^/\s]+)@/dg;
const SCRIPT_FLAG = /^(-l?c|\/c|--eval|-command)$/i;

export function isSecretName(name: string): boolean {
  return SECRET_NAME.test(name);
}

/** For a flag or a placeholder, where a bare `key` is one too. */
export function suggestsSecret(name: string): boolean {
  return (isSecretName(name) || SHORT_SECRET_NAME.test(name)) && !/^--no-|^PWD$/.test(name);
}

function spansOf(text: string, pattern: RegExp, hint = ""): Span[] {
  return [...text.matchAll(pattern)].map(({ indices, groups }) => {
    const [start, end] = indices!.groups?.value ?? indices![0]!;
    return { start, end, hint: groups?.name ?? hint };
  });
}

export function spansInArgument(arg: string, previous = ""): Span[] {
  const rest = (start: number, hint: string): Span => ({ start, end: arg.length, hint });
  if (/^--?[\w-]+$/.test(previous) && suggestsSecret(previous) && /^[^-]/.test(arg)) return [rest(0, previous)];
  const [, start = "", envFlag, name = ""] = /^((--env=)?([\w-]+)(?:=|: ?))(?!\/\/)./s.exec(arg) ?? [];
  // What a script does must stay in sight, so there only single words are taken for secrets.
  const isScript = SCRIPT_FLAG.test(previous) && /\s/.test(arg);
  if (name && !isScript && suggestsSecret(name)) return [rest(start.length, name)];
  const inside = [
    ...spansOf(arg, PASSWORD, "password"),
    ...NAMED_VALUES.flatMap((pattern) => spansOf(arg, pattern)).filter(({ hint }) => suggestsSecret(hint)),
    ...spansOf(arg, TOKEN, "token"),
  ];
  const isVariable = name && (envFlag || /^(-e|--env)$/.test(previous));
  return isVariable ? [{ ...rest(start.length, name), isSetting: true }, ...inside] : inside;
}

/** A password or a lone user, each query value, and a token in the path, as Zapier and Firecrawl have it. */
export function spansInUrl(url: string): Span[] {
  const [address = ""] = url.split(/[?#]/, 1);
  const password = spansOf(address, /^\w+:\/\/[^/:@]*:(?<value>[^/]+)@/dg, "password");
  const query = spansOf(url.split("#", 1)[0]!, /(?<=[?&])(?:(?<name>[^&=]*)=)?(?<value>(?<==)[^&]+|[^&=]+(?=&|$))/dg);
  return [
    ...(password.length > 0 ? password : spansOf(address, /^\w+:\/\/(?<value>[^/:@]+):?@/dg, "user")),
    ...spansOf(address, TOKEN, "token"),
    ...spansOf(address, /\/mcp\/s\/(?<value>[\w=%-]{24,})/dg, "token"),
    ...query.filter(({ start }) => start > address.length),
  ];
}

/** In order, and with those that overlap as one. */
export function mergeSpans(spans: Span[]): Span[] {
  const merged: Span[] = [];
  for (const span of spans.toSorted((a, b) => a.start - b.start || b.end - a.end)) {
    const last = merged.at(-1);
    if (last && span.start < last.end) last.end = Math.max(last.end, span.end);
    else merged.push({ ...span });
  }
  return merged;
}

/** Takes merged spans. */
export function replaceSpans(
  text: string,
  spans: Span[],
  replace: (span: Span, secret: string) => string,
  keep: (plain: string) => string = String,
): string {
  const parts = spans.map(
    (span, at) =>
      keep(text.slice(spans[at - 1]?.end ?? 0, span.start)) + replace(span, text.slice(span.start, span.end)),
  );
  return parts.join("") + keep(text.slice(spans.at(-1)?.end ?? 0));
}

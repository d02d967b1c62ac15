// Finds secrets with Secretlint's rules, and by the names that they stand under.
import { rules } from "@secretlint/secretlint-rule-preset-recommend";
import type { SecretLintRuleContext, SecretLintSourceCode } from "@secretlint/types";
import { TOKEN } from "@/lib/inventory/secret-spans";

export type Span = [start: number, end: number];

interface Report {
  message: { id: string; data?: Record<string, unknown> };
  range: Span;
}

/** Not a bare `token`, which is mostly a page's cursor. */
const NAME =
  "(?:pass(?:word|wd|phrase)|secret|(?:api|access|private|secret)[-_]?key|(?:access|refresh|auth|api)[-_]?token)";
const SECRET_FIELD = new RegExp(`${NAME}$`, "i");
const VALUE = "[^\\s\"'`$<{*\\[][^\\s\"'`]{5,}";
const SECRET_VALUE = new RegExp(`^${VALUE}$`);
const NAMED = [
  new RegExp(`${NAME} ?": ? ?"(${VALUE}) ?"`, "dgi"),
  new RegExp(`(?:PASSWORD|SECRET|_TOKEN|(?:API|ACCESS|SECRET|PRIVATE)_?KEY)= ?["']?(${VALUE})`, "dg"),
  /:\/\/[^\s/:@"']{0,100}:([^\s/@"'$<{*[][^\s/@"']{2,200})@/dg,
  /\bBearer ((?=[\w.~+/-]{0,80}\d)[\w.~+/-]{20,}=*)/dg,
];
/** One reads files, and the other would let a comment in a result switch the masking off. */
const UNUSED_RULES = /-(gcp|filter-comments)$/;

let reports: Report[] = [];
// Secretlint's own runner keeps a profile of every run for ever, so the rules are called directly.
const context = {
  createTranslator: () => (id: string, data: unknown) => ({ id, data }),
  report: (report: Report) => reports.push(report),
} as unknown as SecretLintRuleContext;
const scanners = rules
  .filter(({ meta }) => !UNUSED_RULES.test(meta.id))
  .map((rule) => rule.create(context, { enableIDScanRule: true }));

function spanOf(text: string, { message, range: [start, end] }: Report): Span {
  // Some ranges begin at the secret's name, and end too soon.
  const { KEY: key } = message.data ?? {};
  const offset = typeof key === "string" ? text.slice(start, end + key.length).indexOf(key) : -1;
  if (offset >= 0) return [start + offset, start + offset + (key as string).length];
  // Of a URL, only the password is secret.
  const password = /:\/\/[^/:@\s]*:([^/\s]+?)@/d.exec(text.slice(start, end))?.indices![1];
  return password ? [start + password[0], start + password[1]] : [start, end];
}

function spanOfToken({ index, 0: found }: RegExpExecArray): Span[] {
  // A last dot ends the sentence. With none inside, it is no JWT but some JSON in Base64.
  const token = found.replace(/\.$/, "");
  return /^eyJ[^.]*$/.test(token) ? [] : [[index, index + token.length]];
}

export function findSecrets(text: string): Span[] {
  reports = [];
  for (const scanner of scanners) void scanner.file?.({ content: text, filePath: "", ext: "" } as SecretLintSourceCode);
  return [
    ...reports.filter(({ message }) => message.id !== "AWSAccountID").map((report) => spanOf(text, report)),
    ...NAMED.flatMap((pattern) => [...text.matchAll(pattern)].map(({ indices }) => indices!.at(-1)!)),
    ...[...text.matchAll(TOKEN)].flatMap(spanOfToken),
  ];
}

export function isSecretField(name: string, value: string): boolean {
  return SECRET_FIELD.test(name.slice(-20)) && SECRET_VALUE.test(value);
}

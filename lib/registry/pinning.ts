// Makes a package name one exact version, so that a restart never runs code that nobody chose.
import { camelKeys, textOf } from "@/lib/client-config/server-json/inputs";
import { kindOf } from "@/lib/client-config/server-json/packages";
import { listOf, type JsonObject } from "@/lib/protocol/json";

/** The input that is added where an entry names no version. */
export const VERSION_INPUT = "version";

const EXACT = /^(v?\d+\.\d+\.\d+[\w.+!-]*)$/;
const EXACT_OF_PYTHON = /^v?\d[\w.+!-]*$/;
const TAG = /^(\w[\w.-]{0,127}|[\w.-]*@sha256:[a-f\d]{64})$/;
const MOVING = /^(latest|main|master|stable|edge|nightly|dev)$/i;

export function isImage(kind: string): boolean {
  return kind === "oci" || kind === "docker";
}

export function isExact(kind: string, version: string): boolean {
  if (isImage(kind)) return TAG.test(version) && !MOVING.test(version);
  return (kind === "npm" ? EXACT : EXACT_OF_PYTHON).test(version);
}

/** A package's name, and the version that its identifier or its own field gives. */
export function nameAndVersion(given: JsonObject): [name: string, version: string | undefined] {
  const identifier = String(given.identifier ?? given.name);
  const pattern = isImage(kindOf(given)) ? /^(.+?)(?::|(?=@sha256:))([^/]*)$/ : /^(.+?)(?:@|==)([^/]*)$/;
  const [, name = identifier, version = textOf(given.version)] = pattern.exec(identifier) ?? [];
  return [name, version];
}

/** `--from` and `--package` say what is installed, so the version must stand there too. */
function pinSources(given: JsonObject, name: string, pin: string): JsonObject[] {
  const list = listOf(given.runtimeArguments).map(camelKeys);
  const isFlag = (word: unknown): boolean => /^(-p|(--)?(from|package))$/.test(String(word));
  return list.map((argument, at) => {
    const before = list[at - 1];
    const isSource = isFlag(argument.name) || (isFlag(before?.value ?? before?.name) && argument.type === "positional");
    const field = argument.value === undefined ? "default" : "value";
    const [, own, extras = ""] = /^(.+?)(\[[\w,-]+\])?(?:@latest)?$/.exec(textOf(argument[field]) ?? "") ?? [];
    return isSource && own === name ? { ...argument, [field]: name + extras + pin } : argument;
  });
}

/** `isAsked`: it has a placeholder for the version, which the admin must fill. */
export function pinned(given: JsonObject): { pinned: JsonObject; isAsked: boolean } {
  const kind = kindOf(given);
  const [name, stated] = nameAndVersion(given);
  const isAsked = stated === undefined || !isExact(kind, stated);
  const version = isAsked ? `\${${VERSION_INPUT}}` : stated;
  if (isImage(kind))
    return {
      isAsked,
      pinned: { ...given, identifier: name + (version.startsWith("@") ? "" : ":") + version, version: undefined },
    };
  const runtimeArguments = pinSources(given, name, (kind === "pypi" ? "==" : "@") + version);
  // Only `npx` can install apart from running, which lets the server do without a network.
  return { isAsked, pinned: { ...given, identifier: name, version, runtimeArguments, runtimeHint: undefined } };
}

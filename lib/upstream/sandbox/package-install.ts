// Splits `npx` and `uvx` in two: an install that has a network, and a run that needs none.
import { basename } from "node:path";
import type { StdioTarget } from "@/lib/inventory/records";

export interface PackageInstall {
  /** For the same command. They install the package, and run nothing of it. */
  installArgs: string[];
  offlineArgs: string[];
  /** An exact version never needs installing again. */
  isPinned: boolean;
}

interface Installer {
  takesValue: RegExp;
  /** The flag that names the package, where the command has another name. */
  sourceFlag: string;
  isSource: RegExp;
  doNothing: string[];
}

const INSTALLERS = new Map<string, Installer>([
  [
    "npx",
    {
      takesValue: /^(-p|--(package|registry|cache|node-options|userconfig|loglevel|before|prefix))$/,
      sourceFlag: "--package",
      isSource: /^(-p|--package)(=|$)/,
      doNothing: ["--yes", "--call", "exit 0"],
    },
  ],
  [
    "uvx",
    {
      takesValue:
        /^(-[pwifcbP]|--(from|with(-\w+)?|python(-preference)?|(default-|extra-)?index(-url|-strategy)?|find-links|constraints|overrides|prerelease|resolution|exclude-newer|env-file|(refresh|upgrade)-package|allow-insecure-host|link-mode|color))$/,
      sourceFlag: "--from",
      isSource: /^--from(=|$)/,
      doNothing: ["python", "-c", ""],
    },
  ],
]);
const LOCAL = /^(--[\w-]+=)?([./~]|file:)/;
const EXACT_VERSION = /(@|==)v?\d+(\.\d+){2}[\w.+-]*$/;
const ASKS_REGISTRY = /^--(prefer-online|refresh|no-cache)$/;

/** Undefined for any other command, and for a package that is on the disk. */
export function packageInstallOf({ command, args }: Pick<StdioTarget, "command" | "args">): PackageInstall | undefined {
  const installer = INSTALLERS.get(basename(command));
  if (!installer) return undefined;
  let at = 0;
  while (args[at]?.startsWith("-")) at += installer.takesValue.test(args[at]!) ? 2 : 1;
  const flags = args.slice(0, at).filter((flag) => flag !== "--" && !ASKS_REGISTRY.test(flag));
  const [subject, rest] = [args[at], args.slice(at)];
  if (!subject || [...flags, subject].some((word) => LOCAL.test(word) || /^(-c|--call)$/.test(word))) return undefined;
  const source = flags.some((flag) => installer.isSource.test(flag)) ? [] : [installer.sourceFlag, subject];
  return {
    installArgs: [...flags, ...source, ...installer.doNothing],
    offlineArgs: ["--offline", ...flags, ...rest],
    isPinned: [...flags, ...source].some((word) => EXACT_VERSION.test(word)),
  };
}

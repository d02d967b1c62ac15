// Checks a server's `personal`, so that no value can become a flag, a script, a header or a host.
import { fieldProblem } from "@/lib/contracts/problem";
import type { PersonalFields } from "@/lib/contracts/personal";
import type { ServerPatch } from "@/lib/contracts/server";
import type { RemoteTarget, StdioTarget } from "../records";
import { isInUrl, personalSlotsOf, type PersonalSlot } from "./slots";

const MOST_FIELDS = 20;
/** Variables that a runtime reads as options, or as where its code is. */
const STEERS_RUNTIME =
  /^((NODE_|PYTHON|CLASS)?PATH|(PYTHON)?HOME|(LD|DYLD)_\w+|(BASH_)?ENV|\w*_OPT(ION)?S|(PERL5|RUBY)OPT|GIT_SSH\w*)$/i;
/** Variables that say where a launcher gets its packages. A password in their URL is harmless. */
const STEERS_DOWNLOADS = /^((HTTPS?|ALL)_PROXY|npm_config_\w*registry|(PIP|UV)_\w*(INDEX|INDEX_URL|FIND_LINKS))$/i;
const SHELL = /(^|[/\\])(ba|z|da|k|a|fi)?sh(\.exe)?$/i;
/** Until their first plain argument, these take only their own options, a script or a package. */
const RUNNER =
  /(^|[/\\])((ba|z|da|k|a|fi)?sh|node|deno|bunx?|p?npx|uvx|dnx|python[\d.]*|perl|ruby|php)(\.exe|\.cmd)?$/i;
/** Their options that take the next word, which is then not that argument. */
const TAKES_WORD = /^([-+][a-z]*[oO]|-[rpWXI]|--(require|import|loader|env-file|package|from|with|python))$/;
/** These join all their arguments into one command line. */
const JOINS_ARGUMENTS = /(^|[/\\])(cmd|powershell|pwsh|wsl|ssh)(\.exe)?$/i;

function isCode({ command, args }: StdioTarget, { text }: PersonalSlot): boolean {
  const earlier = [command, ...args.slice(0, args.indexOf(text))];
  const plain = earlier.filter((word, at) => !/^[-+]/.test(word) && !TAKES_WORD.test(earlier[at - 1] ?? ""));
  const followsC = /^-[a-z]*c[a-z]*$/.test(earlier.findLast((word) => word !== "--") ?? "");
  return (
    RUNNER.test(plain.at(-1) ?? "") ||
    (followsC && SHELL.test(command)) ||
    earlier.some((word) => JOINS_ARGUMENTS.test(word))
  );
}

function faultOfSlot(target: StdioTarget | RemoteTarget, slot: PersonalSlot): string | undefined {
  const { field, context = "", before } = slot;
  if (field === "url")
    return /^[^#]*\?([^#]*&)?[^&#=]+=[^&#]*$/.test(before)
      ? undefined
      : "In a URL, it can only be a value of the query.";
  if (field === "headers") return /^host$/i.test(context) ? "It cannot choose the host." : undefined;
  if (field !== "env" && field !== "args")
    return "It can stand in env, args, headers and the URL's query, but not here.";
  if (/\w:\/\/[^\s/?]*$/.test(before) && !/^[^\s/?]*@/.test(slot.text.slice(before.length)))
    return "It cannot choose the host.";
  if (field === "env")
    return STEERS_RUNTIME.test(context) || (STEERS_DOWNLOADS.test(context) && !isInUrl(slot))
      ? "This variable would let people run their own code."
      : undefined;
  if (/^-[\w-]*$/.test(before)) return "It cannot be a flag's name. Write --flag=${personal:NAME}.";
  return isCode(target as StdioTarget, slot)
    ? "Inside a script, or as a package, it would let people run their own code. Put it in a variable, which the program can read."
    : undefined;
}

function merge(saved: PersonalFields, patch: ServerPatch["personal"]): PersonalFields {
  const merged = Object.entries(patch === null ? {} : { ...saved, ...patch });
  return Object.fromEntries(merged.filter(([, field]) => field)) as PersonalFields;
}

export function withPersonal<Target extends StdioTarget | RemoteTarget>(
  target: Target,
  patch: ServerPatch,
  saved: PersonalFields = {},
): Target {
  const personal = merge(saved, patch.personal);
  const [names, slots] = [Object.keys(personal), personalSlotsOf(target)];
  if (names.length > MOST_FIELDS) throw fieldProblem("personal", `Use at most ${MOST_FIELDS} values.`);
  for (const slot of slots) {
    // For an earlier release it was plain text, which must not stop an edit of something else.
    if (names.length === 0 && patch.personal === undefined && patch[slot.field] === undefined) continue;
    const place = slot.field === "env" || slot.field === "headers" ? `${slot.field}.${slot.context}` : slot.field;
    const fault = names.includes(slot.name)
      ? faultOfSlot(target, slot)
      : `Add ${slot.name} to the server's personal values.`;
    if (fault) throw fieldProblem(place, `\${personal:${slot.name}}: ${fault}`);
  }
  const unused = names.find((name) => !slots.some((slot) => slot.name === name));
  if (unused)
    throw fieldProblem(
      `personal.${unused}`,
      `Nothing uses it. Write \${personal:${unused}} where it belongs, or remove it.`,
    );
  return names.length > 0 ? { ...target, personal } : target;
}

// What a sandbox learns of the machine's settings: where packages come from, but never a credential for that.
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { parse } from "smol-toml";
import { listOf, objectOf, stringOf } from "@/lib/protocol/json";

type Variables = Record<string, string>;

/** These name places that a sandbox does not have, or the person's desktop. */
const OF_THE_MACHINE =
  /^(HOME|USER|LOGNAME|SHELL|TMPDIR|XDG_\w+|(WAYLAND_)?DISPLAY|XAUTHORITY|DOCKER_\w+|CONTAINER_HOST|\w+_CACHE(_DIR)?|npm_config_(user|global)config|\w+_CONFIG_FILE|UV_(TOOL|PYTHON_INSTALL)_DIR|(PIPX|PNPM|COREPACK|CARGO|GRADLE_USER)_HOME|GO(PATH|CACHE|MODCACHE)|DENO_DIR|JBANG_DIR|NUGET_PACKAGES|PLAYWRIGHT_BROWSERS_PATH)$/i;
const PROXY = /^((https?|all|no)_proxy|npm_config_(https_|no)?proxy|NODE_USE_ENV_PROXY)$/i;
const FOR_INSTALLERS = /^(npm_config_|UV_|PIP_)/i;
const NAMES_A_REGISTRY = /registry|index|find_links|mirror/i;
const IN_NPMRC = /^\s*((?:@[\w.-]+:)?registry|cafile|strict-ssl)\s*=\s*"?([^\s"]+)/gm;

const only = (variables: Variables, test: (name: string) => boolean): Variables =>
  Object.fromEntries(Object.entries(variables).filter(([name]) => test(name)));

const read = (file: string): Promise<string> => readFile(file, "utf8").catch(() => "");

async function npmSettings(file: string): Promise<Variables> {
  const settings = [...(await read(file)).matchAll(IN_NPMRC)];
  return Object.fromEntries(
    settings.map(([, key = "", value = ""]) => [`npm_config_${key.replace(/^strict-/, "strict_")}`, value]),
  );
}

async function uvSettings(file: string): Promise<Variables> {
  const settings = objectOf(
    await read(file)
      .then(parse)
      .catch(() => undefined),
  );
  const indexes = listOf(settings.index).map(objectOf);
  const others = indexes.filter((one) => !one.default && !one.explicit).map(({ url }) => url);
  const named = {
    UV_DEFAULT_INDEX: stringOf(indexes.find((one) => one.default)?.url ?? settings["index-url"]),
    UV_INDEX: [...others, ...listOf(settings["extra-index-url"])].join(" "),
    UV_NATIVE_TLS: settings["native-tls"] === true ? "1" : undefined,
  };
  return Object.fromEntries(Object.entries(named).filter(([, value]) => value)) as Variables;
}

/** The gateway's variables that suit a sandbox, with the registries that npm and uv are set to use. */
export async function machineVariables(inherited: Variables, home: string): Promise<Variables> {
  const uvFile = inherited.UV_CONFIG_FILE ?? join(inherited.XDG_CONFIG_HOME ?? join(home, ".config"), "uv/uv.toml");
  const npmFile = inherited.npm_config_userconfig ?? inherited.NPM_CONFIG_USERCONFIG ?? join(home, ".npmrc");
  const hasIndex = inherited.UV_INDEX_URL ?? inherited.UV_DEFAULT_INDEX;
  const fromFiles = {
    ...(await npmSettings(npmFile)),
    ...(!hasIndex && { ...(await uvSettings("/etc/uv/uv.toml")), ...(await uvSettings(uvFile)) }),
  };
  const taken = new Set(Object.keys(inherited).map((name) => name.toLowerCase()));
  const all = {
    ...only(fromFiles, (name) => !taken.has(name.toLowerCase())),
    ...only(inherited, (name) => !OF_THE_MACHINE.test(name)),
  };
  const withoutPassword = (value: string): string => value.replace(/(?<=:\/\/)[^/\s]*@/g, "");
  return Object.fromEntries(
    Object.entries(all).map(([name, value]) => [name, PROXY.test(name) ? value : withoutPassword(value)]),
  );
}

/** A sandbox with a list of hosts has our proxy, which goes on through the company's. */
export function withoutProxies(variables: Variables): Variables {
  return only(variables, (name) => !PROXY.test(name));
}

/** Of a server's own variables, those that an install gets. */
export function installerVariables(own: Variables): Variables {
  return only(own, (name) => FOR_INSTALLERS.test(name) || name === "PATH");
}

/** The hosts of the registries that these settings name. They may be private. */
export function registryHostsIn(variables: Variables, args: string[]): string[] {
  const texts = [...Object.values(only(variables, (name) => NAMES_A_REGISTRY.test(name))), ...args];
  return texts.flatMap((text) => text.match(/https?:\/\/[^\s,]+/g) ?? []).flatMap((url) => URL.parse(url)?.host ?? []);
}

export function privateFolderVariables(home: string, packages: string): Variables {
  return {
    HOME: home,
    npm_config_cache: join(packages, "npm"),
    npm_config_update_notifier: "false",
    npm_config_logs_max: "0",
    UV_CACHE_DIR: join(packages, "uv"),
    UV_PYTHON_INSTALL_DIR: join(packages, "python"),
    // What a package downloads as it is installed must be there when it runs.
    PLAYWRIGHT_BROWSERS_PATH: join(packages, "playwright"),
    PUPPETEER_CACHE_DIR: join(packages, "puppeteer"),
  };
}

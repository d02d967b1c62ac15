// What every sandbox may read: the system's programs and libraries, and the runtimes on the gateway's PATH.
import { readdir } from "node:fs/promises";
import { basename, delimiter, dirname, isAbsolute, join } from "node:path";
import { isWithin, realPathOf } from "./paths";

const words = (text: string): string[] => text.split(/\s+/);
const under = (folder: string, names: string): string[] => words(names).map((name) => join(folder, name));

const PROGRAMS = "bin sbin lib lib32 lib64 libexec share include";
/** /etc is not taken whole: it holds keys and passwords, which a gateway that runs as root could read. */
const IN_ETC = `alternatives ld.so.cache ld.so.conf ld.so.conf.d ld-musl-x86_64.path ld-musl-aarch64.path ssl/certs ssl/cert.pem
  ssl/openssl.cnf pki/tls/certs pki/tls/cert.pem pki/tls/openssl.cnf pki/ca-trust ca-certificates crypto-policies localtime
  timezone os-release debian_version mime.types services protocols fonts`;
const RUNTIME_IN_ETC = /^(python\d[\d.]*|java(-\d+-\w+)?|perl|php)$/;
const SYSTEM =
  process.platform === "darwin"
    ? [
        ...under("/", "bin sbin System/Library System/Cryptexes System/Volumes/Preboot/Cryptexes"),
        ...under("/Library", "Apple Developer/CommandLineTools Frameworks Java"),
        ...under("/private", "etc/ssl etc/hosts etc/localtime etc/services var/db/timezone var/select"),
        ...["/usr/local", "/opt/homebrew"].flatMap((brew) => under(brew, `${PROGRAMS} Cellar opt etc/ca-certificates`)),
        ...under("/usr", PROGRAMS),
      ]
    : [
        ...under("/", "bin sbin lib lib32 lib64 nix/store var/lib/ca-certificates"),
        ...under("/usr", PROGRAMS),
        ...under("/usr/local", PROGRAMS),
        ...under("/etc", IN_ETC),
      ];

/** These need the folder that they were installed in. */
const WITH_LIBRARY = words("node python3 java go ruby php perl");
/** These are one file, often among the person's own programs. */
const SINGLE_FILES = words("uv uvx bun bunx deno");
const CERTIFICATES =
  /^(NODE_EXTRA_CA_CERTS|(\w+_)?SSL_CERT_(FILE|DIR)|\w+_(CA_BUNDLE|CAINFO|CERT|cafile|ROOTS_FILE_PATH))$/i;

async function runtimesIn(folder: string, isTooWide: (folder: string) => boolean): Promise<string[]> {
  const names = await readdir(folder).catch((): string[] => []);
  const present = (wanted: string[]): string[] =>
    wanted.flatMap((name) => (names.includes(name) ? join(folder, name) : []));
  const withTargets = async (files: string[]): Promise<string[]> => [
    ...files,
    ...(await Promise.all(files.map(realPathOf))).flatMap((file) => file ?? []),
  ];
  const installation = (file: string): string => {
    const prefix = dirname(dirname(file));
    return /^(bin|shims)$/.test(basename(dirname(file))) && !isTooWide(prefix) ? prefix : file;
  };
  const [installed, single] = await Promise.all([present(WITH_LIBRARY), present(SINGLE_FILES)].map(withTargets));
  return [...installed!.map(installation), ...single!];
}

/** Some of these paths may not exist. */
export async function findRuntimes(environment: Record<string, string>, home: string): Promise<string[]> {
  const isTooWide = (folder: string): boolean =>
    isWithin(home, folder) || ["/usr", "/usr/local", "/opt", "/opt/homebrew", join(home, ".local")].includes(folder);
  const folders = new Set([dirname(process.execPath), ...(environment.PATH ?? "").split(delimiter).filter(isAbsolute)]);
  const onPath = await Promise.all([...folders].map((folder) => runtimesIn(folder, isTooWide)));
  const inEtc = (await readdir("/etc")).filter((name) => RUNTIME_IN_ETC.test(name)).map((name) => `/etc/${name}`);
  const certificates = Object.entries(environment).flatMap(([name, value]) =>
    CERTIFICATES.test(name) && isAbsolute(value) && !isTooWide(value) ? value : [],
  );
  const all = [...new Set([...SYSTEM, ...inEtc, ...onPath.flat(), ...certificates, process.execPath])];
  return all.filter((path) => !all.some((other) => other !== path && isWithin(path, other)));
}

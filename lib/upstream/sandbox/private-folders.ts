// The sandboxes' homes and installed packages, under `sandboxes/<server id>/` in the data directory.
import { chmod, cp, mkdir, readdir, rm, stat, utimes } from "node:fs/promises";
import { join } from "node:path";
import { hashToken, newId } from "@/lib/store/tokens";

/** The version that runs, the one being tried, and one to go back to. */
const KEPT_PACKAGES = 3;
const UNSAVED = "unsaved";
const shortHash = (text: string): string => hashToken(text).slice(0, 16);

/** Whose private folders a process gets. */
export interface Tenant {
  /** Missing for settings that are only being tried. */
  serverId?: string;
  /** Whose personal values it runs with. People must not find each other's tokens in a home. */
  holder?: string;
  /** A version on trial gets a copy of the home, so that it can spoil nothing. */
  isTrial?: boolean;
}

export interface Lease {
  home: string;
  packages: string;
  release(): Promise<void>;
}

/** Some tools, Go among them, leave folders that even their owner may not change. */
async function makeWritable(folder: string): Promise<void> {
  await chmod(folder, 0o700);
  for (const entry of await readdir(folder, { withFileTypes: true }))
    if (entry.isDirectory()) await makeWritable(join(folder, entry.name));
}

async function remove(folder: string): Promise<void> {
  const removing = (): Promise<void> => rm(folder, { recursive: true, force: true, maxRetries: 3 });
  await removing().catch(() => makeWritable(folder).then(removing));
}

export class PrivateFolders {
  readonly #leases = new Set<Lease>();

  constructor(private readonly root: string) {}

  packagesOf({ serverId = UNSAVED }: Tenant, packageKey: string): string {
    return join(this.root, serverId, `packages-${shortHash(packageKey)}`);
  }

  /** An install gets an empty home, since the server's own may hold its secrets. */
  async lease(tenant: Tenant, packageKey: string, isInstall: boolean): Promise<Lease> {
    const { serverId = UNSAVED, holder, isTrial } = tenant;
    const folder = join(this.root, serverId);
    const kept = join(folder, holder ? `home-${shortHash(holder)}` : "home");
    const isTemporary = isInstall || isTrial === true || serverId === UNSAVED;
    const lease: Lease = {
      home: isTemporary ? join(folder, `temporary-${newId()}`) : kept,
      packages: this.packagesOf(tenant, packageKey),
      release: async () => {
        this.#leases.delete(lease);
        if (isTemporary) await remove(lease.home);
      },
    };
    this.#leases.add(lease);
    const isNew = await mkdir(lease.packages, { recursive: true, mode: 0o700 });
    await Promise.all([mkdir(lease.home, { recursive: true }), utimes(lease.packages, new Date(), new Date())]);
    if (isTrial && !isInstall)
      await cp(kept, lease.home, { recursive: true, verbatimSymlinks: true }).catch(() => undefined);
    if (isNew) void this.#prune(folder).catch(() => undefined);
    return lease;
  }

  forget(serverId: string): Promise<void> {
    return remove(join(this.root, serverId));
  }

  /** Removes what a crash, or a deletion on another node, has left. */
  async sweep(isSaved: (serverId: string) => boolean): Promise<void> {
    for (const id of await readdir(this.root).catch(() => [])) {
      if (id.startsWith(".")) continue;
      const folder = join(this.root, id);
      const names = isSaved(id) ? (await readdir(folder)).filter((name) => name.startsWith("temporary-")) : [""];
      for (const name of names) await this.#removeUnused(join(folder, name));
    }
  }

  async #prune(folder: string): Promise<void> {
    const paths = (await readdir(folder))
      .filter((name) => name.startsWith("packages-"))
      .map((name) => join(folder, name));
    const dated = await Promise.all(paths.map(async (path) => ({ path, usedAt: (await stat(path)).mtimeMs })));
    for (const { path } of dated.sort((a, b) => b.usedAt - a.usedAt).slice(KEPT_PACKAGES))
      await this.#removeUnused(path);
  }

  async #removeUnused(folder: string): Promise<void> {
    if (![...this.#leases].some(({ home, packages }) => home.startsWith(folder) || packages.startsWith(folder)))
      await remove(folder);
  }
}

// An npm registry on loopback, from which the real npx installs.
import { createHash } from "node:crypto";
import { once } from "node:events";
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { createRequire } from "node:module";
import { join } from "node:path";
import { create } from "tar";
import { ROOT, temporaryDirectory } from "./fleet.mjs";

function pack(manifest, files) {
  const cwd = temporaryDirectory();
  mkdirSync(join(cwd, "package"));
  for (const [name, content] of Object.entries({ "package.json": JSON.stringify(manifest), ...files }))
    writeFileSync(join(cwd, "package", name), content);
  return create({ cwd, gzip: true, sync: true }, ["package"]).read();
}

export async function serveNpmRegistry() {
  const [packages, tarballs, requests] = [new Map(), new Map(), []];
  const http = createServer(({ url: path, headers }, response) => {
    requests.push({ path, authorization: headers.authorization });
    const name = decodeURIComponent(path.slice(1));
    if (tarballs.has(name)) return response.end(tarballs.get(name));
    response.writeHead(packages.has(name) ? 200 : 404, { "content-type": "application/json" });
    response.end(JSON.stringify(packages.get(name) ?? { error: "Not found" }));
  });
  await once(http.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${http.address().port}/`;
  const add = (manifest, tarball) => {
    const { name, version, scripts } = manifest;
    const file = `${name}/-/${version}.tgz`;
    tarballs.set(file, tarball);
    const dist = { tarball: url + file, integrity: `sha512-${createHash("sha512").update(tarball).digest("base64")}` };
    const hasInstallScript = Boolean(scripts?.preinstall ?? scripts?.install ?? scripts?.postinstall);
    const versions = { ...packages.get(name)?.versions, [version]: { ...manifest, hasInstallScript, dist } };
    packages.set(name, { name, "dist-tags": { latest: version }, versions });
  };
  const mirror = (name, from = ROOT) => {
    const places = createRequire(join(from, "index.js")).resolve.paths(`${name}/`);
    const cwd = places.map((place) => join(place, name)).find((folder) => existsSync(folder));
    const manifest = cwd && JSON.parse(readFileSync(join(cwd, "package.json"), "utf8"));
    if (!cwd || packages.get(name)?.versions[manifest.version]) return manifest?.version;
    const files = readdirSync(cwd).filter((file) => file !== "node_modules");
    add(manifest, create({ cwd, prefix: "package", gzip: { level: 1 }, sync: true }, files).read());
    for (const needed of Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies })) mirror(needed, cwd);
    return manifest.version;
  };
  return {
    url,
    requests,
    /** Publishes a package of this checkout's node_modules, with all that it needs. Gives its version. */
    mirror,
    /** `program` is the text of a module, which becomes the package's command. */
    publish(name, version, program, fields = {}, files = {}) {
      const manifest = { name, version, bin: { [name.replace(/^@.*\//, "")]: "main.mjs" }, ...fields };
      add(manifest, pack(manifest, { "main.mjs": `#!/usr/bin/env node\n${program}`, ...files }));
    },
    close: () => void http.close().closeAllConnections(),
  };
}

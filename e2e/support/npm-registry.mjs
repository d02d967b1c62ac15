// An npm registry on loopback, from which the real npx installs.
import { createHash } from "node:crypto";
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { create } from "tar";
import { temporaryDirectory } from "./fleet.mjs";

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
  return {
    url,
    requests,
    /** `program` is the text of a module, which becomes the package's command. */
    publish(name, version, program, fields = {}, files = {}) {
      const manifest = { name, version, bin: { [name.replace(/^@.*\//, "")]: "main.mjs" }, ...fields };
      const tarball = pack(manifest, { "main.mjs": `#!/usr/bin/env node\n${program}`, ...files });
      const file = `${name}/-/${version}.tgz`;
      tarballs.set(file, tarball);
      const dist = {
        tarball: url + file,
        integrity: `sha512-${createHash("sha512").update(tarball).digest("base64")}`,
      };
      const hasInstallScript = Boolean(fields.scripts);
      const versions = { ...packages.get(name)?.versions, [version]: { ...manifest, hasInstallScript, dist } };
      packages.set(name, { name, "dist-tags": { latest: version }, versions });
    },
    close: () => void http.close().closeAllConnections(),
  };
}

ARG BASE=node:24-bookworm-slim

FROM $BASE AS build
WORKDIR /source
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts
COPY . .
RUN node scripts/build.mjs && npm pack --ignore-scripts --pack-destination /tmp
# The package as a user gets it, but with the dependencies of the lockfile.
WORKDIR /opt/mcp-fleet
RUN tar -xzf /tmp/mcp-fleet-*.tgz --strip-components=1 \
  && cp /source/package-lock.json . \
  && npm pkg delete devDependencies \
  && npm install --omit=dev --omit=peer --ignore-scripts --no-audit --no-fund

FROM $BASE AS uv
RUN apt-get update && apt-get install -y --no-install-recommends ca-certificates python3-pip \
  && pip install --no-cache-dir --target /opt/uv uv==0.13.15

FROM $BASE
# Servers leave orphans, which only an init process reaps. With a Python here, uvx need not download one.
RUN apt-get update && apt-get install -y --no-install-recommends tini bubblewrap ca-certificates git python3 \
  && rm -rf /var/lib/apt/lists/* \
  && ln -s /opt/mcp-fleet/dist/cli.js /usr/local/bin/mcp-fleet \
  && install -d -o node -g node -m 700 /data
COPY --from=uv /opt/uv/bin/uv /opt/uv/bin/uvx /usr/local/bin/
COPY --from=build /opt/mcp-fleet /opt/mcp-fleet
USER node
WORKDIR /home/node
ENV FLEET_HOST=0.0.0.0 PORT=3000 FLEET_DATA_DIR=/data
VOLUME /data
EXPOSE 3000
HEALTHCHECK --interval=10s --timeout=5s --start-period=60s \
  CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.PORT}/readyz`).then((answer) => process.exit(answer.ok ? 0 : 1))"]
ENTRYPOINT ["tini", "--", "mcp-fleet"]

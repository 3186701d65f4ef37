# One image for every app. From the project's root: docker build -f docker/Dockerfile -t hummingbird .
# Debian and not Alpine, as the native modules are tested with glibc.
ARG BASE=node:24-trixie-slim

FROM ${BASE} AS package
WORKDIR /src
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . .
RUN npm pack --loglevel=warn && mkdir out && tar -xzf hummingbird-*.tgz -C out --strip-components=1

FROM ${BASE} AS dependencies
WORKDIR /src
COPY package.json package-lock.json .npmrc ./
RUN npm ci --omit=dev --ignore-scripts --no-audit --no-fund

FROM ${BASE}
# pg_dump and pg_restore are for `hummingbird backup`.
RUN apt-get update \
  && apt-get install -y --no-install-recommends ca-certificates postgresql-client tini \
  && rm -rf /var/lib/apt/lists/*
RUN useradd --uid 10001 --user-group --home-dir /data --no-create-home --shell /usr/sbin/nologin hummingbird \
  && install -d -o hummingbird -g hummingbird -m 750 /data /archive /exports \
  && ln -s /opt/hummingbird/bin/hummingbird.js /usr/local/bin/hummingbird
COPY --from=dependencies /src/node_modules /opt/hummingbird/node_modules
COPY --from=package /src/out /opt/hummingbird

# No VOLUME: an anonymous one would take the archive when its mount is forgotten, and be thrown away with it.
ENV NODE_ENV=production \
  HB_DATA_DIR=/data \
  HB_ARCHIVE_DIR=/archive \
  HB_EXPORT_DIR=/exports \
  HB_GENERATE_SECRETS=no \
  HB_CONSUMER_ID=@hostname \
  HB_HTTP_HOST=0.0.0.0 \
  HB_METRICS_HOST=0.0.0.0 \
  HB_METRICS_PORT=9464
USER 10001:10001
WORKDIR /data
EXPOSE 8080 9464 5514 5514/udp 6514 1813/udp 2055/udp
HEALTHCHECK --start-period=1m CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.HB_METRICS_PORT}/health/ready`).then(({ ok }) => process.exit(ok ? 0 : 1))"]
ENTRYPOINT ["tini", "--", "hummingbird"]
CMD ["--help"]

# One machine: PostgreSQL, Redis and a container for each app. docs/install.md says how to start it.
# Secrets are in .env beside this file, and any other setting in settings.env.
name: hummingbird

x-redis: &redis
  REDIS_URL: redis://:${REDIS_PASSWORD:?is missing from .env}@redis:6379

x-servers: &servers
  <<: *redis
  DATABASE_URL: postgres://hummingbird:${POSTGRES_PASSWORD:?is missing from .env}@postgres:5432/hummingbird
  HB_SECRET_KEY: ${HB_SECRET_KEY:?is missing from .env}

# Agents listen to the network, and are given no way into PostgreSQL.
x-agent: &agent
  image: hummingbird
  pull_policy: never
  restart: unless-stopped
  logging: { driver: local }
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ['no-new-privileges:true']
  stop_grace_period: 20s
  env_file: [{ path: settings.env, required: false }]
  environment: *redis
  depends_on:
    redis: { condition: service_healthy }
    migrate: { condition: service_completed_successfully }

x-app: &app
  <<: *agent
  environment: *servers

services:
  postgres:
    image: postgres:17
    restart: unless-stopped
    logging: { driver: local }
    # The log settings keep subscribers' data out of the log.
    command: >-
      postgres -c timezone=UTC -c shared_buffers=1GB -c max_connections=200 -c max_locks_per_transaction=1024
      -c max_wal_size=4GB -c checkpoint_timeout=15min -c log_error_verbosity=terse -c log_min_error_statement=panic
    environment:
      POSTGRES_USER: hummingbird
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?is missing from .env}
    shm_size: 1gb
    stop_grace_period: 2m
    volumes: ['postgres:/var/lib/postgresql/data']
    healthcheck:
      # Over TCP, which is closed while the image sets the database up.
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, hummingbird]
      interval: 5s
      start_period: 10m

  redis:
    image: redis:8
    restart: unless-stopped
    logging: { driver: local }
    command: [redis-server, /etc/redis.conf]
    configs: [{ source: redis, target: /etc/redis.conf }]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?is missing from .env}
    volumes: ['redis:/data']
    healthcheck:
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]
      interval: 5s
      start_period: 10m

  migrate:
    <<: *app
    build: { context: .., dockerfile: docker/Dockerfile }
    restart: 'no'
    command: [migrate]
    healthcheck: { disable: true }
    depends_on:
      postgres: { condition: service_healthy }

  # IPv4 alone: Docker would pass IPv6 through a proxy, which hides the sender.
  syslog-agent:
    <<: *agent
    command: [syslog-agent]
    ports: ['0.0.0.0:5514:5514/udp', '0.0.0.0:5514:5514/tcp', '0.0.0.0:6514:6514/tcp']
    volumes: ['syslog-spool:/data']

  radius-agent:
    <<: *agent
    command: [radius-agent]
    environment:
      <<: *redis
      HB_SECRET_KEY: ${HB_SECRET_KEY:?is missing from .env}
      HB_RADIUS_SECRET: ${HB_RADIUS_SECRET:?is missing from .env}
    ports: ['0.0.0.0:1813:1813/udp']
    volumes: ['radius-spool:/data']

  flow-agent:
    <<: *agent
    command: [flow-agent]
    ports: ['0.0.0.0:2055:2055/udp']
    volumes: ['flow-spool:/data']

  correlator:
    <<: *app
    command: [correlator]

  syslog-consumer:
    <<: *app
    command: [syslog-consumer]
    volumes: ['archive:/archive']

  radius-consumer:
    <<: *app
    command: [radius-consumer]

  maintenance:
    <<: *app
    command: [maintenance]
    volumes: ['archive:/archive', 'maintenance-scratch:/data']

  api:
    <<: *app
    command: [api]
    environment:
      <<: *servers
      HB_ADMIN_PASSWORD: ${HB_ADMIN_PASSWORD:?is missing from .env}
    ports: ['${CONSOLE_ADDRESS:-127.0.0.1:8080}:8080']
    volumes: ['archive:/archive', 'exports:/exports', 'api-scratch:/data']

configs:
  redis:
    content: |
      requirepass ${REDIS_PASSWORD:?is missing from .env}
      appendonly yes
      appendfsync always
      save ""
      maxmemory-policy noeviction
      auto-aof-rewrite-min-size 512mb
      hash-max-listpack-entries 512

volumes:
  postgres:
  redis:
  archive:
  exports:
  api-scratch:
  maintenance-scratch:
  syslog-spool:
  radius-spool:
  flow-spool:

# `docker compose up` needs no edits. docs/deployment.md has the variables, and HTTPS.

# Docker keeps every line by default, and each request writes one.
x-logging: &logging
  driver: json-file
  options: {max-size: 20m, max-file: "5"}

x-image: &image
  logging: *logging
  build: .
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  networks: [backend]
  volumes: ["secrets:/secrets:ro"]

x-environment: &environment
  ACTISERV_DATABASE_URL: postgresql://actiserv@postgres:5432/actiserv
  ACTISERV_BROKER_URL: redis://redis:6379/0
  PGPASSFILE: /secrets/pgpass

x-process: &process
  <<: *image
  environment: *environment
  restart: unless-stopped
  stop_grace_period: 35s
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_healthy}

x-heartbeat: &heartbeat
  test: [CMD, actiserv, health, --worker]
  interval: 30s
  timeout: 15s
  start_period: 30s

services:
  # Makes the database's password at the first start. It never leaves the volume.
  secrets:
    <<: *image
    volumes: ["secrets:/secrets"]
    command:
      - sh
      - -ec
      - |
        test -s /secrets/pgpass && exit
        python -c "import secrets; print(secrets.token_hex(24))" > /secrets/postgres
        umask 077
        sed 's/^/*:*:*:actiserv:/' /secrets/postgres > /secrets/pgpass

  postgres:
    image: postgres:17-alpine
    restart: unless-stopped
    logging: *logging
    shm_size: 256mb
    networks: [backend]
    environment:
      POSTGRES_USER: actiserv
      POSTGRES_DB: actiserv
      POSTGRES_PASSWORD_FILE: /secrets/postgres
    volumes: ["postgres:/var/lib/postgresql/data", "secrets:/secrets:ro"]
    depends_on:
      secrets: {condition: service_completed_successfully}
    healthcheck:
      # Over TCP, because the server that first creates the database listens on its socket only.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, actiserv]
      interval: 3s
      retries: 40

  redis:
    image: redis:7-alpine
    restart: unless-stopped
    networks: [backend]
    logging: *logging
    command: [redis-server, --appendonly, "yes"]
    volumes: ["redis:/data"]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 3s
      retries: 40

  migrate:
    <<: *image
    environment: *environment
    command: [actiserv, migrate]
    depends_on:
      postgres: {condition: service_healthy}

  api:
    <<: *process
    command: [actiserv, serve, --host, 0.0.0.0]
    networks: [backend, default]
    ports: ["${ACTISERV_BIND:-127.0.0.1}:${ACTISERV_PORT:-8000}:${ACTISERV_PORT:-8000}"]
    volumes: ["data:/data", "secrets:/secrets:ro"]
    environment:
      <<: *environment
      ACTISERV_PORT: ${ACTISERV_PORT:-8000}
      ACTISERV_API_PROCESSES: ${ACTISERV_API_PROCESSES:-1}
      ACTISERV_ALLOWED_ORIGINS: ${ACTISERV_ALLOWED_ORIGINS:-}
      ACTISERV_HTTPS: ${ACTISERV_HTTPS:-}
      ACTISERV_PUBLIC_URL: ${ACTISERV_PUBLIC_URL:-}
      ACTISERV_ADMIN_TOKEN: ${ACTISERV_ADMIN_TOKEN:-}
      FORWARDED_ALLOW_IPS: ${FORWARDED_ALLOW_IPS:-127.0.0.1}
    healthcheck:
      test: [CMD, actiserv, health]
      interval: 15s
      timeout: 15s
      start_period: 30s

  worker:
    <<: *process
    command: [actiserv, worker, --only, personal, --only, global]
    healthcheck: *heartbeat

  scheduler:
    <<: *process
    command: [actiserv, worker, --only, scheduler]
    healthcheck: *heartbeat

networks:
  backend:
    internal: true

volumes:
  data:
  postgres:
  redis:
  secrets:

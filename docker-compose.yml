# docs/guides/operations.md has the three commands that start this. Passwords and KINGPOST_* settings go in .env.
name: kingpost

x-kingpost: &kingpost
  build: .
  init: true
  read_only: true
  cap_drop: [ALL]
  volumes: [/tmp]  # large request bodies wait here while they are checked
  env_file: [{path: .env, required: false}]
  environment:
    KINGPOST_DATABASE_URL: postgresql://postgres:${POSTGRES_PASSWORD:?set it in .env}@postgres:5432/kingpost
    KINGPOST_REDIS_URL: redis://:${REDIS_PASSWORD:?set it in .env}@redis:6379/0

x-long-running: &long-running
  <<: *kingpost
  restart: unless-stopped
  stop_grace_period: 35s  # longer than KINGPOST_DRAIN_SECONDS
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_healthy}

services:
  postgres:
    image: postgres:17-alpine
    restart: unless-stopped
    environment:
      POSTGRES_DB: kingpost
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes: [postgres:/var/lib/postgresql/data]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --port, "5432", --username, postgres]
      interval: 2s
      retries: 30

  redis:
    # Valkey is Redis's BSD-licensed fork. What it saves only shortens a restart: the database is the truth.
    image: valkey/valkey:9-alpine
    restart: unless-stopped
    command: [valkey-server, --requirepass, "${REDIS_PASSWORD:?set it in .env}", --appendonly, "yes"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set it in .env}
    volumes: [redis:/data]
    healthcheck:
      test: [CMD-SHELL, valkey-cli ping | grep -q PONG]
      interval: 2s
      retries: 30

  migrate:
    <<: *kingpost
    command: [kingpost, migrate]
    depends_on:
      postgres: {condition: service_healthy}

  api:
    <<: *long-running
    command: [kingpost, api, --host, 0.0.0.0, --port, "8000"]
    # To scale the API, give a range such as 127.0.0.1:8000-8003 and put a proxy in front.
    ports: ["${API_ADDRESS:-127.0.0.1:8000}:8000"]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/readyz')"]
      interval: 10s
      start_period: 30s

  worker:
    <<: *long-running
    command: [kingpost, worker]
    healthcheck:
      test: [CMD, kingpost, worker, --check]
      interval: 30s
      start_period: 30s

volumes:
  postgres:
  redis:

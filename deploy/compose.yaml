# export RELU_MINIMA_TOKEN=... POSTGRES_PASSWORD=...
# docker compose --file deploy/compose.yaml up --build --detach --scale worker=4
name: relu-minima

services:
  postgres:
    image: postgres:17-bookworm
    environment:
      POSTGRES_USER: relu
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a password for Postgres}
    volumes:
      - store:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=relu]
      interval: 2s
      retries: 30
    restart: unless-stopped

  coordinator:
    build: &build
      context: ..
      dockerfile: deploy/Dockerfile
    command: [coordinator, --listen, "0.0.0.0:7070", --db, "postgres://relu@postgres/relu"]
    environment:
      RELU_MINIMA_TOKEN: ${RELU_MINIMA_TOKEN:?choose a token}
      PGPASSWORD: ${POSTGRES_PASSWORD}
    ports:
      - "127.0.0.1:7070:7070"
    healthcheck:
      test: [CMD, relu-minima, status, --coordinator, "http://127.0.0.1:7070"]
    depends_on:
      postgres:
        condition: service_healthy
    read_only: true
    # Result files are put together here.
    volumes: [/tmp]
    restart: unless-stopped

  worker:
    build: *build
    command: [worker, --coordinator, "http://coordinator:7070", --threads, "1"]
    environment:
      RELU_MINIMA_TOKEN: ${RELU_MINIMA_TOKEN}
    depends_on: [coordinator]
    read_only: true
    restart: unless-stopped

volumes:
  store:

# Two servers behind one address, on one PostgreSQL. See docs/fleet.md.

x-server: &server
  build: .
  init: true
  restart: unless-stopped
  # A paid answer that is on its way gets time to arrive.
  stop_grace_period: 20s
  environment:
    PURSER_DATABASE_URL: postgres://purser:${POSTGRES_PASSWORD:?set it to letters and digits}@database/purser
    PURSER_TOKEN: ${PURSER_TOKEN:?set it to a long random secret}
    NETWORK: ${NETWORK:-base-sepolia}
  # One home gives both the same wallet.json, terminal.json and config.json.
  volumes:
    - home:/home/node/.purser
  depends_on:
    database:
      condition: service_healthy

services:
  database:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: purser
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it to letters and digits}
    volumes:
      - ledger:/var/lib/postgresql/data
    healthcheck:
      test: ["CMD", "pg_isready", "-h", "127.0.0.1", "-U", "purser"]
      interval: 2s
      retries: 30

  one: *server
  two: *server

  balancer:
    image: caddy:2
    restart: unless-stopped
    command: caddy reverse-proxy --from :8402 --to one:8402 --to two:8402
    ports:
      - 127.0.0.1:8402:8402
    depends_on: [one, two]

volumes:
  home:
  ledger:

#!/usr/bin/env bash
# Runs a command with a throwaway PostgreSQL on loopback, whose URL is in TEST_POSTGRES_URL.
set -euo pipefail

bin=$(find /usr/lib/postgresql -name initdb -printf '%h\n' 2>/dev/null | sort -V | tail -n 1) || true
[ -n "$bin" ] || bin=$(dirname "$(command -v initdb || echo /none/initdb)")
[ -x "$bin/initdb" ] || { echo "PostgreSQL is not installed: there is no initdb." >&2; exit 1; }

folder=$(mktemp -d)
password=$(node -p 'crypto.randomUUID()')
echo "$password" >"$folder/password"
# PostgreSQL refuses to run as root.
if [ "$(id -u)" = 0 ]; then
  chown -R postgres "$folder"
  owner() { (cd / && runuser -u postgres -- "$@"); }
else
  owner() { "$@"; }
fi
trap 'owner "$bin/pg_ctl" -D "$folder/data" -m immediate stop >/dev/null 2>&1 || true; rm -rf "$folder"' EXIT

port=$(node -e 'const s = net.createServer().listen(0, "127.0.0.1", () => { console.log(`${s.address().port}`); s.close(); })')
# A language's collation, as most databases have, so that a query which depends on byte order is tested against it.
owner "$bin/initdb" -D "$folder/data" -U purser --pwfile "$folder/password" -A scram-sha-256 --no-sync \
  -E UTF8 --locale C --locale-provider icu --icu-locale en >/dev/null
owner "$bin/pg_ctl" -D "$folder/data" -l "$folder/log" -w -o "-h 127.0.0.1 -p $port -k '' -N 200" start >/dev/null

TEST_POSTGRES_URL="postgres://purser:$password@127.0.0.1:$port/postgres" "$@"

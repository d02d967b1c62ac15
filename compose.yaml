# Two nodes behind a balancer. See docs/installation.md.
x-node: &node
  build: .
  restart: unless-stopped
  stop_grace_period: 20s
  environment:
    DATABASE_URL: postgresql://fleet:${POSTGRES_PASSWORD:?Set it in .env}@postgres:5432/fleet
    REDIS_URL: redis://:${REDIS_PASSWORD:?Set it in .env}@redis:6379
    FLEET_SECRET: ${FLEET_SECRET:?Set it in .env}
    FLEET_PUBLIC_URL: ${FLEET_PUBLIC_URL:-http://localhost:3000}
    FLEET_ADMIN_EMAIL: ${FLEET_ADMIN_EMAIL:?Set it in .env}
    FLEET_ADMIN_PASSWORD: ${FLEET_ADMIN_PASSWORD:?Set it in .env}
    FLEET_TRUST_PROXY: "true"
  depends_on:
    postgres: { condition: service_healthy }
    redis: { condition: service_healthy }

services:
  node1: *node
  node2: *node

  balancer:
    image: haproxy:3.2-alpine
    restart: unless-stopped
    ports: ["127.0.0.1:3000:3000"]
    volumes: ["./examples/cluster/haproxy.cfg:/usr/local/etc/haproxy/haproxy.cfg:ro"]
    depends_on: [node1, node2]

  postgres:
    image: postgres:17-alpine
    restart: unless-stopped
    environment:
      POSTGRES_USER: fleet
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it in .env}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      # Over TCP, because the server that sets the database up answers on the socket too.
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "fleet"]
      interval: 2s
      retries: 30

  redis:
    image: redis:7-alpine
    restart: unless-stopped
    command: ["redis-server", "--save", "", "--requirepass", "${REDIS_PASSWORD:?Set it in .env}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?Set it in .env}
    healthcheck:
      test: ["CMD-SHELL", "redis-cli ping | grep -q PONG"]
      interval: 2s
      retries: 30

volumes:
  postgres:

# Copy .env.example to .env, and set POSTGRES_PASSWORD, KEY_ENCRYPTION_SECRET, PUBLIC_URL, AS_ISSUER and AS_JWKS_URI.
x-consentry: &consentry
  build: .
  env_file: .env
  environment:
    HOST: 0.0.0.0
    PORT: '8080'
    DATABASE_URL: postgres://consentry@postgres:5432/consentry
    PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
  # Put the files that .env names in ./config, readable by user 1000. A path such as CONFIG_FILE=config/realms.yaml or
  # KEYS_FILE=config/keys.json then means the same here and in the container.
  volumes: ['./config:/app/config:ro']
  read_only: true
  cap_drop: [ALL]
  security_opt: ['no-new-privileges:true']

services:
  postgres:
    image: postgres:17
    environment:
      POSTGRES_USER: consentry
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    volumes: ['postgres:/var/lib/postgresql/data']
    healthcheck:
      # By TCP: while it initialises, the image runs a server that listens on its socket alone.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=consentry]
      interval: 2s
      retries: 30
    restart: unless-stopped

  migrate:
    <<: *consentry
    command: [migrate]
    healthcheck: { disable: true }
    depends_on:
      postgres: { condition: service_healthy }

  consentry:
    <<: *consentry
    # Its health check is the image's. The port is for a gateway on this host.
    ports: ['127.0.0.1:8080:8080']
    depends_on:
      migrate: { condition: service_completed_successfully }
    stop_grace_period: 30s
    restart: unless-stopped

volumes:
  postgres:

# A whole fleet, each node in a container of its own: docker-compose up, and open
# http://127.0.0.1:8080. docs/deployment.md describes it.
#
# It has no users file, which is why its ports are on 127.0.0.1 only.

x-node: &node
  image: ${TAKT_IMAGE:-takt:local}
  pull_policy: never # the broker's service builds it
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  security_opt: [no-new-privileges:true]
  networks: [radio]
  healthcheck:
    test: [CMD, /takt, health, --http, "127.0.0.1:8080"]
    interval: 5s
    timeout: 5s
    start_period: 30s
  logging:
    driver: json-file
    options: {max-size: 5m, max-file: "2"}
  depends_on: [broker]
  environment:
    TAKT_BROKER: tcp://broker:1883
    TAKT_HTTP: ":8080"
    TAKT_INSECURE: "true"
    TAKT_ON_REFUSAL: wait # unhealthy, where a restart would only be refused again
    TAKT_SPEED: ${TAKT_SPEED:-1}

x-edge: &edge
  <<: *node
  volumes:
    - state:/data
    - ./launch/deploy/site.yaml:/site.yaml:ro

services:
  broker:
    <<: *node
    pull_policy: build
    build:
      context: .
      dockerfile: launch/deploy/Dockerfile
      args:
        BUILDER: ${TAKT_BUILDER:-golang:1.26}
    command: broker --listen :1883
    depends_on: []
    ports: ["127.0.0.1:${TAKT_BROKER_PORT:-1883}:1883"]

  planner:
    <<: *edge
    command: planner /site.yaml --data /data
  coordinator:
    <<: *edge
    command: coordinator /site.yaml --data /data
  monitor:
    <<: *node
    command: monitor
    ports: ["127.0.0.1:${TAKT_DASHBOARD_PORT:-8080}:8080"]

  # As on a real vehicle, a drive talks only to its controller, on a network on board.
  cart-1:
    <<: *node
    command: controller --vehicle cart-1 --drive-listen :1884
    networks: [radio, cart-1]
  cart-1-drive:
    <<: *node
    command: simulator --vehicle cart-1 --broker tcp://cart-1:1884
    networks: [cart-1]

  cart-2:
    <<: *node
    command: controller --vehicle cart-2 --drive-listen :1884
    networks: [radio, cart-2]
  cart-2-drive:
    <<: *node
    command: simulator --vehicle cart-2 --broker tcp://cart-2:1884
    networks: [cart-2]

  amr:
    <<: *node
    command: controller --vehicle amr --drive-listen :1884
    networks: [radio, amr]
  amr-drive:
    <<: *node
    command: simulator --vehicle amr --broker tcp://amr:1884
    networks: [amr]

networks:
  radio: {}
  cart-1: {internal: true}
  cart-2: {internal: true}
  amr: {internal: true}

volumes:
  state: {}

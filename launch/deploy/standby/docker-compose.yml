# Two edges on three members of etcd, with a simulated fleet: docker-compose up, and
# open http://127.0.0.1:8080. docs/standby.md describes it.
#
# It has no users, which is why its ports are on 127.0.0.1 only. On a real site the
# edges, the members and a cluster of brokers each run on several machines.

x-service: &service
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  security_opt: [no-new-privileges:true]
  logging:
    driver: json-file
    options: {max-size: 5m, max-file: "2"}

x-member: &member
  <<: *service
  image: ${TAKT_ETCD_IMAGE:-takt-etcd:local}
  build: {context: ., dockerfile: etcd.Dockerfile}
  entrypoint: [/usr/bin/etcd]
  networks: [store]
  environment:
    ETCD_DATA_DIR: /data/etcd
    ETCD_LISTEN_CLIENT_URLS: http://0.0.0.0:2379
    ETCD_LISTEN_PEER_URLS: http://0.0.0.0:2380
    ETCD_INITIAL_CLUSTER: etcd-1=http://etcd-1:2380,etcd-2=http://etcd-2:2380,etcd-3=http://etcd-3:2380

x-node: &node
  <<: *service
  image: ${TAKT_IMAGE:-takt:local}
  pull_policy: never # the broker's service builds it
  networks: [radio]
  depends_on: [broker]
  environment: &settings
    TAKT_BROKER: tcp://broker:1883
    TAKT_INSECURE: "true"
    TAKT_ON_REFUSAL: wait # since a restart would only be refused again
    TAKT_SPEED: ${TAKT_SPEED:-1}

x-edge: &edge
  <<: *node
  networks: [radio, store]
  healthcheck:
    test: [CMD, /takt, health, --http, "127.0.0.1:8080"]
    interval: 5s
    timeout: 5s
    start_period: 30s
  environment:
    <<: *settings
    TAKT_STORE: etcd://etcd-1:2379,etcd-2:2379,etcd-3:2379
    TAKT_DATA: /data
    TAKT_HTTP: ":8080"

services:
  etcd-1:
    <<: *member
    command: --name etcd-1 --advertise-client-urls http://etcd-1:2379 --initial-advertise-peer-urls http://etcd-1:2380
    volumes: ["etcd-1:/data"]
  etcd-2:
    <<: *member
    command: --name etcd-2 --advertise-client-urls http://etcd-2:2379 --initial-advertise-peer-urls http://etcd-2:2380
    volumes: ["etcd-2:/data"]
  etcd-3:
    <<: *member
    command: --name etcd-3 --advertise-client-urls http://etcd-3:2379 --initial-advertise-peer-urls http://etcd-3:2380
    volumes: ["etcd-3:/data"]

  broker:
    <<: *node
    build:
      context: ../../..
      dockerfile: launch/deploy/Dockerfile
      args:
        BUILDER: ${TAKT_BUILDER:-golang:1.26}
    pull_policy: build
    command: broker --listen :1883
    depends_on: []
    ports: ["127.0.0.1:${TAKT_BROKER_PORT:-1883}:1883"]

  # Each edge says where a browser on this machine finds it.
  edge-1:
    <<: *edge
    command: edge /site.yaml --edge-name edge-1 --http-url http://127.0.0.1:${TAKT_EDGE_1_PORT:-8080}
    ports: ["127.0.0.1:${TAKT_EDGE_1_PORT:-8080}:8080"]
    volumes: ["edge-1:/data", "../site.yaml:/site.yaml:ro"]
  edge-2:
    <<: *edge
    command: edge /site.yaml --edge-name edge-2 --http-url http://127.0.0.1:${TAKT_EDGE_2_PORT:-8081}
    ports: ["127.0.0.1:${TAKT_EDGE_2_PORT:-8081}:8080"]
    volumes: ["edge-2:/data", "../site.yaml:/site.yaml:ro"]

  cart-1: {<<: *node, command: controller --vehicle cart-1}
  cart-1-drive: {<<: *node, command: simulator --vehicle cart-1}
  cart-2: {<<: *node, command: controller --vehicle cart-2}
  cart-2-drive: {<<: *node, command: simulator --vehicle cart-2}
  amr: {<<: *node, command: controller --vehicle amr}
  amr-drive: {<<: *node, command: simulator --vehicle amr}

networks:
  radio: {}
  store: {internal: true}

volumes:
  etcd-1: {}
  etcd-2: {}
  etcd-3: {}
  edge-1: {}
  edge-2: {}

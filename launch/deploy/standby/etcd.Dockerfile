# Debian's etcd, which is the one that takt is tested with.
FROM debian:12-slim
RUN apt-get update \
 && apt-get install -y --no-install-recommends etcd-server etcd-client \
 && rm -r /var/lib/apt/lists/* \
 && install -d -o 65532 -g 65532 -m 700 /data
USER 65532:65532

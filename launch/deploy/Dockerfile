# From the project's root: docker build -f launch/deploy/Dockerfile -t takt:local .
#
# The builder needs go on its PATH and Debian's file of certificate authorities, but no shell.
ARG BUILDER=golang:1.26

FROM ${BUILDER} AS build
WORKDIR /empty
WORKDIR /src
COPY . .
ENV CGO_ENABLED=0
RUN ["go", "build", "-trimpath", "-ldflags=-s -w", "-o", "/takt", "./launch/takt"]

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
# A new volume takes its owner from this folder.
COPY --from=build --chown=65532:65532 /empty /data
COPY --from=build /takt /takt
USER 65532:65532
ENTRYPOINT ["/takt"]

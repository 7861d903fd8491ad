# From the top of the repository: docker build -f packaging/docker/Dockerfile -t projector-bridge .
FROM debian:trixie-slim AS build
COPY . /source
RUN /source/scripts/package /package

FROM debian:trixie-slim AS runtime
COPY --from=build /package /package
RUN apt-get update \
    && apt-get install -y --no-install-recommends ca-certificates /package/*.deb \
    && rm -rf /package /var/lib/apt/lists/*
USER projector-bridge
ENTRYPOINT ["projector-bridge"]
CMD ["run"]

# From the top of the repository: docker build -f packaging/docker/Dockerfile -t projector-bridge .
FROM debian:trixie-slim AS build
COPY . /source
RUN /source/scripts/package /package
RUN /source/scripts/lib/image-files /package/*.deb /image

FROM scratch AS runtime
COPY --from=build /image /
USER projector-bridge
ENV XDG_STATE_HOME=/var/lib
VOLUME /var/lib/projector-bridge
ENTRYPOINT ["projector-bridge"]
CMD ["run"]

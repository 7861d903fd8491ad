# Both images of a release, from the archives that scripts/release puts beside this file.
# No step runs a program, so any machine can build them for every platform.
FROM scratch AS add-on
ARG TARGETARCH
ADD add-on-$TARGETARCH.tar /
COPY start set-up-home-assistant options.jq /add-on/
ENTRYPOINT ["bash", "/add-on/start"]

FROM scratch AS runtime
ARG TARGETARCH
ADD runtime-$TARGETARCH.tar /
USER projector-bridge
ENV XDG_STATE_HOME=/var/lib
VOLUME /var/lib/projector-bridge
ENTRYPOINT ["projector-bridge"]
CMD ["run"]

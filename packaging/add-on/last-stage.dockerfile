
FROM build AS add-on-build
RUN /source/scripts/lib/image-files /package/*.deb /add-on-image @TOOLS@

# It runs as root, as only root can read the options that the Supervisor provides.
FROM scratch AS add-on
COPY --from=add-on-build /add-on-image /
COPY packaging/add-on/start packaging/add-on/set-up-home-assistant packaging/add-on/options.jq /add-on/
ENTRYPOINT ["bash", "/add-on/start"]


# The add-on. Only root can read the options that the Supervisor provides.
FROM runtime
USER root
RUN apt-get update \
    && apt-get install -y --no-install-recommends curl jq \
    && rm -rf /var/lib/apt/lists/*
COPY packaging/add-on /add-on
ENTRYPOINT ["bash", "/add-on/start"]
CMD []

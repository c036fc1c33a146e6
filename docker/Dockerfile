# From the project's root: docker build -f docker/Dockerfile -t graphalign .
FROM python:3.12-slim AS build
WORKDIR /source
COPY pyproject.toml README.md LICENSE ./
COPY cypher cypher
COPY graphalign graphalign
ARG EXTRAS=cluster,figures,language-model,structures
RUN python -m venv /opt/graphalign && /opt/graphalign/bin/pip install --no-cache-dir ".[$EXTRAS]"

FROM python:3.12-slim
COPY --from=build /opt/graphalign /opt/graphalign
ENV PATH=/opt/graphalign/bin:$PATH GRAPHALIGN_CACHE=/cache MPLCONFIGDIR=/tmp/matplotlib \
    HF_HOME=/data/.huggingface
# Another processor compiles its own kernels, so any user may add to the cache.
RUN graphalign compile && chmod -R a+rwX /cache && install -d -m 1777 /data
USER 1000:1000
WORKDIR /data
ENTRYPOINT ["graphalign"]
CMD ["--help"]

# Any glibc image whose python3 is 3.11 or later and has venv.
ARG BASE_IMAGE=python:3.11-slim-bookworm

FROM ${BASE_IMAGE} AS build
COPY . /source
RUN python3 -m venv /opt/tieline \
    && /opt/tieline/bin/pip install --no-cache-dir --only-binary :all: \
        --constraint /source/constraints.txt /source \
    && /opt/tieline/bin/pip uninstall --yes pip setuptools
# Numba finds a kernel by its source's path, so both stages must install to the same place.
RUN TIELINE_CACHE_DIR=/opt/tieline/kernels /opt/tieline/bin/python -m tieline_server.bake

FROM ${BASE_IMAGE}
COPY --from=build /opt/tieline /opt/tieline
# Only /tmp is written. The server has its own threads, which those of BLAS would compete with.
# gRPC would write a line that is not JSON into the log for each failed TLS handshake.
ENV PATH=/opt/tieline/bin:/usr/local/bin:/usr/bin:/bin \
    GRPC_VERBOSITY=ERROR \
    HOME=/tmp \
    OPENBLAS_NUM_THREADS=1 \
    TIELINE_BAKED_KERNELS=/opt/tieline/kernels \
    TIELINE_CACHE_DIR=/tmp/tieline \
    TIELINE_LISTEN=0.0.0.0:50051
# A number, since Kubernetes can't tell that a name is not root.
USER 10001:10001
EXPOSE 50051
ENTRYPOINT ["tieline"]
CMD ["serve"]

"""`python -m tieline_server.bake` compiles the kernels into TIELINE_CACHE_DIR, for an image."""

from tieline_server.service import Service
from tieline_server.settings import Settings
from tieline_server.warm_up import warm_up

if __name__ == "__main__":
    warm_up(Service(Settings(threads=1)))

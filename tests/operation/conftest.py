import pytest


@pytest.fixture(autouse=True, scope="session")
def compiled(server):
    """These tests start servers of their own, which then find the kernels in the cache."""

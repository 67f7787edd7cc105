import pytest

from validation.asphaltene_oils import matched


@pytest.fixture(scope="session")
def oils(client):
    """Jamshidnezhad's two, matched to their bubble points."""
    return {number: matched(client, number) for number in (1, 2)}


@pytest.fixture(scope="session")
def oil(oils):
    return oils[2]


@pytest.fixture(scope="session")
def ask(client, oil):
    """Call AsphalteneOnset for oil 2. A field that is given replaces the laboratory's."""
    defaults = {
        "fluid": oil.fluid,
        "temperature_k": oil.temperature,
        "measurements": oil.measurements,
    }
    return lambda **fields: client.asphaltene_onset(**defaults | fields)

import pytest
from store_helpers import handler


@pytest.fixture
def new_store(engine):
    """Makes an empty store of the named handler, on each engine in turn."""
    return lambda name: handler(name).store(engine=engine)

import pytest
from web.browsing import running_server


@pytest.fixture(scope="session")
def server():
    with running_server() as address:
        yield address

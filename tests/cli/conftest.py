import pytest

from hybrid.native_engine import notice


@pytest.fixture(autouse=True)
def no_notice(monkeypatch):
    """What a command in this process writes must not depend on how busy the machine is."""
    monkeypatch.setattr(notice, "_SILENT_SECONDS", 3600)

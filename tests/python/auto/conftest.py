import pytest
from spacefilling.models._auto import search


@pytest.fixture
def short_search(monkeypatch):
    """One start and no changes, for tests of the interface that fit many models."""
    starts = search.starts
    monkeypatch.setattr(search, "starts", lambda sites: [next(starts(sites))])
    monkeypatch.setattr(search, "_ROUNDS", 0)

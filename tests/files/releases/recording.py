"""A pytest plugin that keeps every file which the tests read, with its reading options."""

import hashlib
import os
import pickle
from pathlib import Path

import pytest

import noidle

_SAMPLES = []


@pytest.fixture(autouse=True)
def _record(request, monkeypatch):
    read_all = noidle.read_all

    def recorded(source, **options):
        if os.path.isfile(source):
            path = Path(source)
            content = path.read_bytes()
            name = f"{request.path.stem}::{request.node.originalname}"
            # A workbook holds the time at which it was saved, so it has no lasting digest.
            if not content.startswith(b"PK"):
                name += "#" + hashlib.sha1(content + repr(options).encode()).hexdigest()[:6]
            _SAMPLES.append((name, path.name, content, options))
        return read_all(source, **options)

    monkeypatch.setattr(noidle, "read_all", recorded)


def pytest_sessionfinish():
    Path(os.environ["SAMPLES"]).write_bytes(pickle.dumps(_SAMPLES))

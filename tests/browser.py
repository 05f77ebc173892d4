"""Local files in headless Chromium."""

import os
import shutil
import subprocess

import pytest

needed = pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")
_FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)


def dom_of(page, *flags):
    """After its scripts have run."""
    flags = [*_FLAGS.split(), *flags, f"--user-data-dir={page.parent / 'profile'}", "--dump-dom"]
    flags += ["--no-sandbox"] * (os.geteuid() == 0)
    command = ["chromium", *flags, page.as_uri()]
    return subprocess.run(command, capture_output=True, text=True, timeout=120).stdout

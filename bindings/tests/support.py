"""What the tests of the hosts share. `make test-hosts` runs them."""

import os
import re
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PREFIX = Path(os.environ["BBPOLY_PREFIX"])


def run(*command, **keywords):
    """What a command prints. It must succeed, and print nothing to stderr."""
    done = subprocess.run(command, capture_output=True, text=True, timeout=600, **keywords)
    assert (done.returncode, done.stderr) == (0, ""), done.stdout + done.stderr
    return done.stdout


def blocks(page):
    """The (language, text) of each fenced block of a page of the manual."""
    return re.findall(r"(?ms)^```(\w*)\n(.*?)^```$", (ROOT / "docs" / page).read_text())


def examples(page, language):
    """Each program in that language, with the output that the next block shows."""
    found = blocks(page)
    pairs = [(text, found[i + 1]) for i, (kind, text) in enumerate(found) if kind == language]
    assert pairs and all(kind == "text" for _, (kind, _) in pairs)
    return [(text, output) for text, (_, output) in pairs]

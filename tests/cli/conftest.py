import json
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BINARY = Path(os.environ.get("POPJIT", ROOT / "build/popjit")).resolve()
PAPER = ROOT / "protocols/paper"


class Popjit:
    """Runs the command in a folder of the test's own."""

    def __init__(self, folder):
        self.folder = folder

    def __call__(self, *words, text=None, status=0):
        done = subprocess.run(
            [BINARY, *map(str, words)],
            input=text or "",
            cwd=self.folder,
            capture_output=True,
            encoding="utf-8",
            timeout=300,
        )
        assert done.returncode == status, done.stderr
        return done

    def trials(self, *words, seed=1, **options):
        output = self("run", *words, "--seed", seed, "--json", **options).stdout
        return [json.loads(line) for line in output.splitlines()]

    def result(self, *words, **options):
        [only] = self.trials(*words, **options)
        return only

    def graph(self, *words, **options):
        result = self.result(*words, "--graph", "graph.json", **options)
        return result, json.loads((self.folder / "graph.json").read_text())


@pytest.fixture
def popjit(tmp_path):
    return Popjit(tmp_path)

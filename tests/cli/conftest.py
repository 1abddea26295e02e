import csv
import io
import json
import shlex
from itertools import pairwise

import pandas as pd
import pytest
from click.testing import CliRunner

from pdtools.cli import main


class Shell:
    """Runs the command in this process, in an empty folder."""

    def run(self, line):
        words = shlex.split(line) if isinstance(line, str) else line
        return CliRunner().invoke(main, words, catch_exceptions=False)

    def text(self, line):
        result = self.run(line)
        assert result.exit_code == 0, result.stderr
        return result.stdout

    def csv(self, line):
        return pd.read_csv(
            io.StringIO(self.text(f"{line} --format csv")), float_precision="round_trip"
        )

    def json(self, line):
        return json.loads(self.text(f"{line} --format json"))

    def refusal(self, line):
        result = self.run(line)
        assert (result.exit_code, result.stdout) == (1, "")
        (sentence,) = result.stderr.splitlines()
        return sentence

    def write_chain(self, names, load_mw=10):
        """Save, as the case `chain`, a slack that feeds a row of loads."""
        buses = [["bus", "type", "v_pu", "p_load_mw"], [names[0], "slack", 1, 0]]
        buses += [[name, "PQ", "", load_mw] for name in names[1:]]
        branches = [["from_bus", "to_bus", "r_pu", "x_pu", "base_mva"]]
        branches += [[m, n, 0.01, 0.05, 100] for m, n in pairwise(names)]
        self.folder.joinpath("chain").mkdir()
        for name, rows in {"buses": buses, "branches": branches}.items():
            with open(f"chain/{name}.csv", "w", encoding="utf-8", newline="") as file:
                csv.writer(file).writerows(rows)

    def files(self):
        return sorted(path.name for path in self.folder.iterdir())


@pytest.fixture
def shell(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shell = Shell()
    shell.folder = tmp_path
    return shell

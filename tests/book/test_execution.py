"""nbval executes every page that has code, hidden assertions and live explorers included."""

import os
import subprocess
import sys

import jupytext
import pytest
from booktools.outline import pages

import tasks

EXECUTED = {page.name: page.source for page in pages() if page.is_executed}
HEADER = "---\nkernelspec: {display_name: Python 3, language: python, name: python3}\n---\n"


def nbval(source, folder):
    # One pytest for each page keeps its cells in order when the tests are spread over processes.
    jupytext.write(jupytext.reads(source, fmt="md:myst"), folder / "page.ipynb")
    options = ["-p", "nbval.plugin", "--nbval-lax", "--nbval-current-env", "--exitfirst"]
    return subprocess.run(
        [sys.executable, "-c", tasks.quick_start("pytest", "console_main"), *options],
        cwd=folder,
        env=os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
        check=False,
    )


@pytest.mark.parametrize("name", EXECUTED)
def test_every_cell_runs(name, tmp_path):
    result = nbval(EXECUTED[name], tmp_path)
    assert result.returncode == 0, result.stdout + result.stderr


def test_a_wrong_number_in_a_hidden_cell_fails(tmp_path):
    cell = "```{code-cell} ipython3\n:tags: [remove-cell]\n\nassert 1.544 == 1.545\n```\n"
    result = nbval(HEADER + cell, tmp_path)
    assert result.returncode == 1
    assert "AssertionError" in result.stdout

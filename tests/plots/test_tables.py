import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

from pdtools import PdtoolsError
from pdtools.plots.tables import format_value, table

AWKWARD = ["<b>&", "$x$", "a_b%#", "[1]", "*\\{^~"]


@pytest.mark.parametrize(
    ("value", "digits", "text"),
    [
        (-0.0004, 3, "0.000"),
        (-1.26, 1, "−1.3"),
        (1 - 2j, 1, "1.0 − j2.0"),
        (np.complex128(-1e-9 - 1e-9j), 2, "0.00 + j0.00"),
        (np.int64(-7), 3, "−7"),
        (1.5e-9, ".1e", "1.5e−09"),
        (0.125, ".1%", "12.5%"),
        (np.True_, 2, "yes"),
        ((1, "a"), 2, "(1, a)"),
        (None, 2, "–"),
    ],
)
def test_values_are_written_for_reading(value, digits, text):
    assert format_value(value, digits) == text


def test_the_total_is_taken_before_rounding_and_skips_text():
    frame = pd.DataFrame(
        {"p": [0.04, 0.04], "kind": ["load", "load"]}, pd.Index([3, 7], name="bus")
    )
    shown = table(frame, 1, total=True)
    assert shown.header == ("bus", "p", "kind")
    assert shown.rows == (("3", "0.0", "load"), ("7", "0.0", "load"), ("total", "0.1", ""))


def test_digits_by_column_and_no_index():
    shown = table({"a": [1.0], "b": [2.0]}, {"a": 1}, index=False)
    assert repr(shown) == "  a       b\n1.0  2.0000"


def test_a_dict_of_single_values_keeps_each_ones_kind():
    assert table({"steps": 4, "loss": 0.5}, 2).rows == (("steps", "4"), ("loss", "0.50"))


def test_numbers_given_as_text_line_up_like_numbers():
    shown = table({"printed": ["1.50", "−0.2 + j1"], "verdict": ["falls", "1"]}, index=False)
    assert shown.numeric == (True, False)


def test_names_stay_text_in_html():
    page = table(pd.Series(1.0, AWKWARD))._repr_html_()
    assert "&lt;b&gt;&amp;" in page
    assert "<b>" not in page
    assert "$x$" not in page


@pytest.mark.skipif(not shutil.which("xelatex"), reason="needs xelatex")
def test_the_latex_compiles_whatever_the_names(tmp_path):
    body = table(pd.Series(-1 + 2j, AWKWARD), total=True)._repr_latex_()
    # The book sets a LaTeX output as displayed maths.
    body = rf"\begin{{split}}{body}\end{{split}}"
    preamble = r"\documentclass{article}\usepackage{amsmath,graphicx}\begin{document}"
    (tmp_path / "t.tex").write_text(rf"{preamble}\[{body}\]\end{{document}}", encoding="utf-8")
    command = ["xelatex", "-no-pdf", "-halt-on-error", "-interaction=batchmode", "t.tex"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == 0


@pytest.mark.parametrize(
    ("data", "digits", "message"),
    [
        ([1, 2], 2, "not list"),
        ({"a": [1.0]}, {"b": 2}, "digits names"),
        ({"a": [1.0]}, -1, "digits=-1"),
    ],
)
def test_bad_arguments_are_named(data, digits, message):
    with pytest.raises(PdtoolsError, match=message):
        table(data, digits)

"""Buses and branches as people type them, and names as text wherever they are written."""

import csv
import io

import pytest

AWKWARD = ["=1+1", "@SUM(A1)", "-x", r"$\frac{$", "<b>&", 'a,"b"', "Łódź"]


@pytest.mark.parametrize(
    "words",
    ["6 12", "6,12", "6-12", "'(6, 12)'", "--branch 6 12", "--branch 6-12", "12", "'bus 6 lv' 12"],
)
def test_each_way_of_naming_a_branch(shell, words):
    answer = shell.json(f"flow case14 {words}")
    assert (answer["branch"], answer["from_bus"], answer["to_bus"]) == (12, 6, 12)


def test_parallel_branches_are_picked_as_the_refusal_says(shell):
    assert "(42, 49, 2)" in shell.refusal("flow case118 42 49")
    for words in ("42 49 2", "'(42, 49, 2)'", "67"):
        assert shell.json(f"flow case118 {words}")["branch"] == 67


def test_names_may_hold_spaces_and_hyphens(shell):
    shell.write_chain(["North Hill", "Saint-Omer", "Dock"])
    assert shell.json("flow chain 'north  hill' saint-omer")["to_bus"] == "Saint-Omer"
    assert shell.json("flow chain Saint-Omer-Dock")["from_bus"] == "Saint-Omer"
    assert "quotes" in shell.refusal("flow chain North Hill Saint-Omer")
    assert "try 'Dock'" in shell.refusal("trace chain --bus Dok")


def test_a_name_that_could_be_two_buses_is_refused(shell):
    shell.write_chain(["Mill", "MILL", "a", "a-b", "b-c", "c"])
    assert shell.json("flow chain MILL Mill")["from_bus"] == "MILL"
    assert "could be bus 'Mill', 'MILL'" in shell.refusal("trace chain --bus mill")
    assert "two ways" in shell.refusal("flow chain a-b-c")


@pytest.mark.parametrize(
    ("words", "complaint"),
    [("6 99", "no bus '99'"), ("1 14", "joined to 2, 5"), ("21", "1 to 20"), ("''", "two buses")],
)
def test_a_branch_that_is_not_there(shell, words, complaint):
    assert complaint in shell.refusal(f"flow case14 {words}")


@pytest.mark.parametrize("command", ["solve", "flow", "loss", "trace", "compare"])
def test_names_stay_text_in_csv_and_in_pictures(shell, command):
    shell.write_chain(AWKWARD)
    written = shell.text(f"{command} chain --format csv --plot picture.svg")
    cells = {cell for row in csv.reader(io.StringIO(written)) for cell in row}
    assert {"'=1+1", "'@SUM(A1)", "'-x", *AWKWARD[3:]} <= cells
    # matplotlib notes each string in a comment; as mathtext, this one would not even parse.
    assert r"$\frac{$" in (shell.folder / "picture.svg").read_text(encoding="utf-8")


def test_json_keeps_names_exactly(shell):
    shell.write_chain(AWKWARD)
    assert [row["bus"] for row in shell.json("loss chain")["shares"]] == AWKWARD


def test_control_codes_in_a_name_do_not_reach_the_terminal(shell):
    shell.write_chain(["a\x1b[2J", "b"])
    assert r"a\x1b[2J" in shell.text("solve chain")
    assert "\x1b" not in shell.text("trace chain") + shell.refusal("flow chain b b")


def test_letters_that_the_font_lacks_get_one_warning(shell):
    shell.write_chain(["東京電力", "b"])
    (warning,) = shell.run("loss chain --plot picture.png").stderr.splitlines()
    assert "font lacks" in warning

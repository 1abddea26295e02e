"""From a MATPOWER case to a network, and what is said of a bad one."""

import copy

import numpy as np
import pytest
from pypower.api import case30, ppoption, runpf

from pdtools import CaseError, NoSolutionError, PdtoolsWarning, load, solve
from tests.readers.helpers import SMALL_CASE, assert_same_network, refusal


@pytest.fixture
def write(tmp_path):
    def write(text, encoding="utf-8"):
        path = tmp_path / "small.m"
        path.write_bytes(text.encode(encoding))
        return path

    return write


def test_a_pypower_dict_solves_as_in_pypower_and_is_not_changed():
    case = case30()
    before = copy.deepcopy(case)
    point = solve(load(case))
    np.testing.assert_equal(case, before)
    bus = runpf(case, ppoption(VERBOSE=0, OUT_ALL=0, PF_TOL=1e-11))[0]["bus"]
    np.testing.assert_allclose(point.V, bus[:, 7] * np.exp(1j * np.radians(bus[:, 8])), atol=1e-9)


def test_a_dict_may_hold_lists_and_one_flat_row():
    case = {
        "baseMVA": 10,
        "bus": [[0, 3, 0, 0, 0, 0, 1, 1, 0], [1, 1, 5, 2, 0, 0, 1, 1, 0]],
        "gen": [0, 0, 0, 9, -9, 1, 10, 1],
        "branch": [0, 1, 0, 0.1, 0, 0, 0, 0, 0, 0, 1],
    }
    assert solve(load(case)).injection[1] == pytest.approx(-0.5 - 0.2j)
    assert "differ in length" in refusal(case | {"bus": [[0, 3], [1]]})
    assert "not a plain matrix" in refusal(case | {"gen": None})
    assert "no baseMVA, bus, gen, branch" in refusal({})


def test_names_and_fuels_are_carried_over():
    network = load("case_ACTIVSg200")
    assert network.buses.name[0] == "CREVE COEUR 0"
    assert set(network.generators.fuel) == {"coal", "ng", "nuclear", "wind"}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(write, encoding, line_end):
    wanted = load(write(SMALL_CASE))
    text = f"% Müller…\n{SMALL_CASE}\x1a".replace("\n", line_end)
    assert_same_network(load(write(text, encoding)), wanted)


def test_a_name_in_an_unknown_code_page(write):
    path = write(SMALL_CASE + "mpc.bus_name = {'Łódź'; 'b'; 'c'};", "cp1250")
    with pytest.warns(PdtoolsWarning, match="Windows-1252") as caught:
        load(path)
    assert caught[0].filename == __file__
    assert load(path, encoding="cp1250").buses.name[0] == "Łódź"
    assert "not known" in refusal(path, encoding="klingon")
    assert "not valid utf-8" in refusal(path, encoding="utf-8")


@pytest.mark.parametrize(
    "text",
    [
        SMALL_CASE.replace("function mpc = small", "clear all; clc"),
        SMALL_CASE.replace("function mpc = small", "").replace("mpc", "grid"),
        SMALL_CASE.replace("function mpc = small", "").replace("mpc.", ""),
        SMALL_CASE.replace("function mpc", "function [out, unused]")
        + "out = mpc; mpc.bus(2, 3) = 0;",
        SMALL_CASE.replace("mpc = small", "[a_baseMVA a_bus a_gen a_branch] = f").replace(
            "mpc.", "a_"
        ),
        SMALL_CASE.replace("small", "small(k)\nif nargin < 1, k = 1; end")
        + "mpc.baseMVA = 100 * k;",
    ],
)
def test_scripts_and_functions_of_any_shape(write, text):
    wanted = load(write(SMALL_CASE))
    assert_same_network(load(write(text)), wanted)


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("mpc.branch(2, 2) = 7;", "Branch 2 (2 to 7) names bus 7"),
        ("mpc.gen(1) = 7;", "Generator 1 names bus 7"),
        ("mpc.bus(end + 1, :) = mpc.bus(2, :);", "Bus 2 is in the bus table more than once"),
        ("mpc.branch(1, 3:4) = 0;", "Branch 1 (1 to 2) has no impedance"),
        ("mpc.bus(3, 3) = NaN;", "Bus 3 has NaN"),
        ("mpc.branch(2, 9) = NaN;", "Branch 2 (2 to 3) has NaN"),
        ("mpc.bus(2, 1) = 2.5;", "row 2 of the bus table has 2.5 as its BUS_I"),
        ("mpc.branch(2, 11) = NaN;", "row 2 of the branch table has NaN as its BR_STATUS"),
        ("mpc.gen(8) = NaN;", "row 1 of the gen table has NaN as its GEN_STATUS"),
        ("mpc.bus(2, 4) = sqrt(-1);", "row 2 of the bus table holds a complex number"),
        ("mpc.branch = mpc.branch(:, 1:5);", "has 5 columns; it needs at least 11"),
        ("mpc.bus = [];", "bus table is empty"),
        ("mpc.baseMVA = 0;", "power base must be a positive number"),
        ("mpc.baseMVA = [1 2];", "baseMVA has 2 values"),
        ("mpc = rmfield(mpc, 'gen');", "the case has no gen"),
        ("mpc = 3;", "output 'mpc' is not a struct"),
        ("mpc = scale_load(2, mpc);", "line 13: 'scale_load'"),
    ],
)
def test_a_bad_case_is_refused_with_the_place(write, statement, message):
    path = write(SMALL_CASE + statement)
    assert message in refusal(path)
    assert refusal(path).startswith(str(path))


def test_cases_that_read_but_do_not_solve(write):
    with pytest.raises(CaseError, match="load at bus 3 has no path to a slack"):
        solve(load(write(SMALL_CASE + "mpc.branch(2, :) = [];")))
    with pytest.raises(NoSolutionError, match=r"worst mismatch .* at bus \d"):
        solve(load(write(SMALL_CASE + "mpc.bus(3, 3) = 4000;")))


def test_a_file_cut_off_anywhere_is_refused(write):
    for length in range(SMALL_CASE.rindex("]") + 1):
        assert "small.m" in refusal(write(SMALL_CASE[:length]))


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("mpc.dcline = [1 3 1 10; 1 2 0 10];", "has 1 DC line in service"),
        ("mpc.busdc = [1 1 1];", r"DC grid \(busdc\)"),
        ("mpc.bus_name = {'a'; 'b'};", "bus_name has 2 entries for the 3 rows"),
    ],
)
def test_what_is_left_out_is_warned_of(write, statement, message):
    wanted = load(write(SMALL_CASE))
    with pytest.warns(PdtoolsWarning, match=message):
        assert_same_network(load(write(SMALL_CASE + statement)), wanted)

from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose

from pdtools import NoSolutionError, PdtoolsError, flat, solve


def assert_solves_the_ac_equations(solution):
    point, buses, branches = solution.to_point(), solution.buses, solution.branches
    assert_allclose(np.abs(point.V), 1, rtol=0, atol=1e-14)
    assert_allclose(point.S, buses["p"] + 1j * buses["q"], rtol=0, atol=1e-10)
    assert_allclose(point.S_from, branches["p_send"] + 1j * branches["q_send"], rtol=0, atol=1e-10)
    received = branches["p_receive"] + 1j * branches["q_receive"]
    assert_allclose(-point.S_to, received, rtol=0, atol=1e-10)


def assert_newton_stays(solution, seed=0):
    point = solution.to_point()
    nudge = np.exp(0.01j * np.random.default_rng(seed).standard_normal(len(point.V)))
    found = solve(solution.to_network(), start=point.V * nudge)
    assert found.iterations > 0
    assert_allclose(found.V, point.V, atol=1e-8)
    wound = [solution.winding] if isinstance(solution, flat.RingSolution) else []
    assert flat.winding_numbers(found).tolist() == wound


@pytest.mark.parametrize("seed", range(8))
def test_a_string_with_flows_either_way(seed):
    rng = np.random.default_rng(seed)
    p, x, rho = rng.uniform(-0.4, 0.4, 9), rng.uniform(0.02, 0.15, 9), rng.uniform(0, 1, 9)
    solution = flat.string(p, x, rho)
    assert_allclose(solution.buses["p"][1:], p, rtol=0, atol=1e-14)
    assert solution.support.sum() == pytest.approx(solution.branches["consumption"].sum())
    assert_solves_the_ac_equations(solution)
    assert_newton_stays(solution, seed)
    assert_allclose(
        solve(solution.to_network(), start=np.ones(10)).S.imag, solution.support, atol=1e-9
    )


@pytest.mark.parametrize("rho", [0, 0.3, 2])
@pytest.mark.parametrize("loading", [0, 0.5, 1])
def test_a_string_of_one_is_a_branch(rho, loading):
    line = flat.branch(loading * flat.limit(0.2, rho).p_receive, 0.2, rho)
    # At the limit, rounding in the power moves the rest by its square root.
    tolerance = 1e-6 if loading == 1 else 1e-12
    support = flat.string([-line.p_receive], 0.2, rho).support
    assert_allclose(support, [line.q_send, -line.q_receive], atol=tolerance)
    assert_allclose(flat.string([line.p_send], 0.2, rho).support, support[::-1], atol=tolerance)


def test_an_overloaded_string_names_the_branch_and_its_limit():
    with pytest.raises(NoSolutionError, match=r"Branch 2 .* deliver 2\.5 p.u. .* limit of 2 p.u."):
        flat.string([0, -1.5, -1], [0.1, 0.5, 0.1], 0)
    with pytest.raises(NoSolutionError, match=r"Branch 1 .* take 3 p.u."):
        flat.string([3], 0.5, 0.1)


@pytest.mark.parametrize(
    ("n", "rho", "winding"), [(5, 0, 1), (7, 0.2, 1), (7, 0.2, -1), (9, 0.1, 2), (40, 0.9, 5)]
)
def test_a_uniform_ring(n, rho, winding):
    ring = flat.ring(n, 0.5, rho, winding)
    assert_solves_the_ac_equations(ring)
    assert_newton_stays(ring)
    point = ring.to_point()
    assert ring.power == pytest.approx(-min(point.S_from[0].real, point.S_to[0].real))
    assert flat.branch(ring.power, 0.5, rho).angle == pytest.approx(2 * np.pi * abs(winding) / n)
    assert_allclose(point.S, ring.loss + 1j * ring.consumption, atol=1e-12)
    middle = (point.S_from - point.S_to).imag / 2
    assert_allclose(middle, -np.sign(winding) * ring.counter_flow, atol=1e-12)


def test_a_ring_at_rest():
    ring = flat.ring(3, 1, 5, winding=0)
    assert (ring.power, ring.loss, ring.consumption) == (0, 0, 0)


@pytest.mark.parametrize("n", [*range(4, 26), 1000])
def test_every_ring_at_its_largest_rho_sits_on_the_flow_limit(n):
    assert flat.admissible_windings(n) == range(1, n // 4 + 1)
    for winding in flat.admissible_windings(n)[:6]:
        rho = flat.largest_rho(n, winding)
        ring, limit = flat.ring(n, 1, rho, winding), flat.limit(1, rho)
        assert_allclose([ring.power, ring.branch.sigma], [limit.p_receive, limit.sigma], rtol=1e-13)
        assert winding not in flat.admissible_windings(n, rho + 1e-9)


def test_a_ring_that_cannot_hold_the_winding_says_why():
    with pytest.raises(NoSolutionError, match=r"past the limit of 0\.79747"):
        flat.ring(7, 1, 0.8)
    with pytest.raises(NoSolutionError, match="needs 8 branches"):
        flat.ring(7, 1, 0, winding=2)


@pytest.mark.parametrize("seed", range(10))
def test_an_unequal_ring(seed):
    rng = np.random.default_rng(seed)
    p, x, rho = rng.uniform(-0.1, 0.2, 13), rng.uniform(0.4, 1, 14), rng.uniform(0, 0.15, 14)
    states = flat.unequal_ring(p, x, rho)
    assert sorted([*states.solutions, *states.unsolvable]) == list(range(-3, 4))
    assert len(states.solutions) >= 2
    for winding, solution in states.solutions.items():
        assert_allclose(solution.buses["p"][1:], p, rtol=0, atol=1e-12)
        assert solution.branches["angle"].sum() == pytest.approx(2 * np.pi * winding, abs=1e-13)
        assert_solves_the_ac_equations(solution)
        if (np.arctan2(1, rho) - solution.branches["angle"].abs()).min() > 0.05:
            assert_newton_stays(solution, seed)


@pytest.mark.parametrize("seed", range(30))
def test_no_state_within_the_limits_is_missed(seed):
    """Plant a state by choosing its angles, and ask for it back from its injections."""
    rng = np.random.default_rng(seed)
    n = rng.integers(2, 16)
    x, rho = rng.uniform(0.05, 1, n), rng.uniform(0, 1, n) * (seed % 3)
    steepest = np.arctan2(1, rho)
    angle = rng.uniform(rng.choice([-1, 0.5]), 1, n) * steepest * rng.choice([-1, 1])
    winding = int(angle.sum() / (2 * np.pi))
    leading = angle * angle.sum() > 0
    angle[leading] *= 1 - (angle.sum() - 2 * np.pi * winding) / angle[leading].sum()
    current = (np.exp(1j * angle) - 1) / (x * (rho + 1j))
    p = (np.exp(1j * angle) * current.conj()).real[1:] - current.real[:-1]
    assert_allclose(flat.unequal_ring(p, x, rho)[winding].branches["angle"], angle, atol=1e-9)


def test_a_long_lossy_ring_keeps_its_digits():
    uniform = flat.ring(100, 1, 1.0, winding=6)
    states = flat.unequal_ring([uniform.loss] * 99, 1, 1.0)
    assert states[6].power == pytest.approx(uniform.power, rel=1e-12)
    assert {-6, 0, 3} < set(states.solutions)
    for solution in states.solutions.values():
        assert_allclose(solution.to_point().S.real[1:], uniform.loss, rtol=0, atol=1e-12)


@pytest.mark.parametrize("n", range(4, 11))
def test_the_search_finds_a_ring_that_sits_on_the_limit(n):
    rho = flat.largest_rho(n)
    uniform = flat.ring(n, 1, rho)
    states = flat.unequal_ring([uniform.loss] * (n - 1), 1, rho)
    assert states[1].power == pytest.approx(uniform.power)
    assert_solves_the_ac_equations(uniform)
    if n > 4:  # four lossless branches at 90 degrees have a Jacobian of zero
        assert_newton_stays(uniform)


def test_windings_with_no_solution_are_named():
    states = flat.unequal_ring([0] * 7, [1, 1, 1, 9, 1, 1, 1, 1], [0.1] * 8)
    assert list(states.solutions) == [0]
    assert 1 not in states
    assert "limiting angles" in states.unsolvable[2]
    with pytest.raises(NoSolutionError, match=r"limit would be passed, worst on branch 4.*\[0\]"):
        states[1]
    with pytest.raises(NoSolutionError, match="90 degrees"):
        states[3]
    assert flat.unequal_ring([-5, 0], 1, 0).summary().empty


def test_the_summary_balances():
    summary = flat.unequal_ring([-0.1] + [0] * 8, 1, 0.05).summary()
    assert_allclose(summary["slack"], 0.1 + summary["loss"])
    assert ((summary["power"] > 0) == (summary.index != 0)).all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: flat.unequal_ring([0, 0, 0], [1, 1, 1], 0), "3 values for 4 branches"),
        (lambda: flat.string(0.5, 1, 0), "p must list"),
        (lambda: flat.string([0, 0], [1, -1], 0), r"x\[1\] = -1"),
        (lambda: flat.ring(7.5, 1, 0), "n must be a whole number"),
        (lambda: flat.ring(7, [1, 2], 0), "unequal_ring"),
        (lambda: flat.ring(7, 1, 0, winding=0.5), "winding must be a whole number"),
        (lambda: flat.largest_rho(7, 0), "every rho"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(PdtoolsError, match=message):
        call()


@pytest.mark.parametrize("n", [5, 8, 13, 24])
@pytest.mark.parametrize("fraction", [0, 0.5, 1])
def test_newton_stays_on_every_admissible_winding(n, fraction):
    for winding in flat.admissible_windings(n):
        ring = flat.ring(n, 1, fraction * flat.largest_rho(n, winding), winding)
        nudge = np.exp(0.003j * np.random.default_rng(n).standard_normal(n))
        for start in (None, ring.to_point().V * nudge):
            assert flat.winding_numbers(solve(ring.to_network(), start=start)).tolist() == [winding]


def test_a_ring_takes_exact_fractions():
    assert flat.ring(7, Fraction(1), Fraction(1, 5)).power == flat.ring(7, 1.0, 0.2).power

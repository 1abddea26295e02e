"""Seeded random networks for the property tests."""

from dataclasses import replace

import numpy as np

from pdtools.network import Branches, Buses, BusKind, Generators, Network, solve

# What each kind adds to a meshed network of lossy lines with one parallel pair.
KINDS = {
    "lines": {"charging"},
    "taps": {"charging", "taps", "shunts"},
    "shifters": {"charging", "taps", "shifts", "shunts"},
    "no shunts": set(),
    "singular with taps": {"levels"},
    "singular with shifters": {"levels", "shifts"},
    "islands": {"charging", "taps", "shifts", "shunts", "island"},
}


def random_network(kind, seed, size=8):
    """A solvable network with scattered bus numbers, three generators and one idle bus.

    The "islands" kind adds a second island whose Y is singular with taps.
    """
    rng = np.random.default_rng(seed)
    features = KINDS[kind]
    labels = rng.choice(np.arange(1, 1000), 2 * size, replace=False)
    parts = [_island(rng, labels[:size], features)]
    if "island" in features:
        parts.append(_island(rng, labels[size:], {"levels"}))
    tables = [
        table(**{name: np.concatenate([part[k][name] for part in parts]) for name in parts[0][k]})
        for k, table in enumerate((Buses, Branches, Generators))
    ]
    return shuffled(Network(*tables), seed)


def random_point(kind, seed, size=8):
    return solve(random_network(kind, seed, size))


def shuffled(network, seed):
    """The same network with its bus table in another order."""
    order = np.random.default_rng(seed).permutation(len(network.buses))
    columns = {name: values[order] for name, values in vars(network.buses).items()}
    return replace(network, buses=Buses(**columns))


def _island(rng, labels, features):
    size = len(labels)
    pairs = [(rng.integers(bus), bus) for bus in range(1, size)]
    pairs += [tuple(rng.choice(size, 2, replace=False)) for _ in range(size // 2)]
    pairs.append(pairs[0][::-1])
    f, t = np.array(pairs).T
    count = len(pairs)

    def when(feature, values):
        return values * (feature in features)

    if "levels" in features:
        # Taps that agree round every loop leave Y singular, with `level` as its null vector.
        level = rng.uniform(0.97, 1.03, size) * np.exp(when("shifts", 0.05j * rng.random(size)))
        tap = level[f] / level[t]
    else:
        ratio = 1 + when("taps", rng.uniform(-0.04, 0.04, count))
        tap = np.where(rng.random(count) < 0.5, 1, ratio)
        tap = tap * np.exp(when("shifts", 1j * rng.uniform(-0.05, 0.05, count)))
    charging = when("charging", 1j * rng.uniform(0.005, 0.04, count))
    load = rng.uniform(0.1, 0.4, size) + 1j * rng.uniform(0.02, 0.15, size)
    load[[0, 1, -1]] = 0
    buses = {
        "label": labels,
        "kind": np.array([BusKind.SLACK, BusKind.PV, BusKind.PV] + [BusKind.PQ] * (size - 3)),
        "load": load,
        "shunt": when("shunts", rng.uniform(0, 0.02, size) + 1j * rng.uniform(0, 0.05, size)),
    }
    branches = {
        "from_bus": labels[f],
        "to_bus": labels[t],
        "impedance": rng.uniform(0.005, 0.03, count) + 1j * rng.uniform(0.04, 0.15, count),
        "shunt_from": charging,
        "shunt_to": charging,
        "tap": tap,
    }
    generators = {
        "bus": labels[:3],
        "power": np.array([0, 0.25, 0.35]) * load.real.sum() + [0, 0, load[2].real],
        "voltage": rng.uniform(1.0, 1.04, 3),
    }
    return buses, branches, generators

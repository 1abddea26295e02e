"""From the words on a command line to the buses and branches that they name."""

import difflib
from collections.abc import Sequence

from pdtools.errors import PdtoolsError, listed
from pdtools.network import BranchKey, Network
from pdtools.network.tables import BusLabel


def find_bus(network: Network, word: str) -> BusLabel:
    """The energised bus with this number or name. Case and spacing count only to break a tie."""
    found = _matches(network, word)
    if len(found) > 1:
        raise PdtoolsError(f"{word!r} could be bus {listed(map(repr, found))}; name one of those.")
    if not found:
        labels = network.buses.label.tolist()
        names = [name for name in (*labels, *network.buses.name) if isinstance(name, str)]
        close = difflib.get_close_matches(word, dict.fromkeys(names), n=3)
        hint = f"try {listed(map(repr, close))}" if close else f"its buses are {listed(labels)}"
        raise PdtoolsError(f"The case has no bus {word!r}; {hint}.")
    if found[0] not in network.circuit.buses:
        raise PdtoolsError(f"Bus {found[0]} is isolated; choose one that is energised.")
    return found[0]


def find_branch(network: Network, words: Sequence[str]) -> BranchKey:
    """The branch named by ``6 12``, ``6,12``, ``6-12``, ``42 49 2`` or a row number."""
    match _split(network, words[0]) if len(words) == 1 else words:
        case [row] if row.isdecimal():
            return int(row)
        case [m, n]:
            return find_bus(network, m), find_bus(network, n)
        case [m, n, circuit] if circuit.isdecimal():
            return find_bus(network, m), find_bus(network, n), int(circuit)
    raise PdtoolsError(
        f"{' '.join(words)!r} does not name a branch; give its two buses, as in 6 12, "
        "and put quotes round a name that has a space in it."
    )


def _split(network: Network, word: str) -> list[str]:
    # A name may hold the separator too, so prefer the one cut that leaves a bus on each side.
    cuts = [[word[:i], word[i + 1 :]] for i, character in enumerate(word) if character in ",-"]
    pairs = [cut for cut in cuts if all(_matches(network, side) for side in cut)]
    if len(pairs) > 1:
        raise PdtoolsError(f"{word!r} can be read in two ways; put a space between the two buses.")
    if pairs:
        return pairs[0]
    parts = word.strip("()").split("," if "," in word else "-")
    return [part.strip(" '") for part in parts]


def _matches(network: Network, word: str) -> list[BusLabel]:
    labels = network.buses.label.tolist()
    for names in (labels, network.buses.name) if word.strip() else ():
        for spelling in (str, _loosely):
            wanted = spelling(word)
            found = [b for b, name in zip(labels, names, strict=True) if spelling(name) == wanted]
            if found:
                return found
    return []


def _loosely(name: object) -> str:
    return " ".join(str(name).casefold().split())

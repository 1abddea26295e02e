"""Text that any terminal can show."""

import sys
import unicodedata

_SPELLED = {"∠": "/_", "°": " deg", "→": "->", "−": "-", "–": "-", "×": "x", "∘": "o", "ℓ": "l"}


def printable(text: str) -> str:
    """Spell out line breaks and control codes, which a name in a file could otherwise carry."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def for_console(text: str) -> bytes:
    """Encode text for standard output, spelling out what its encoding lacks."""
    encoding = sys.stdout.encoding or "utf-8"
    lacking = {c for c in set(text) if not c.encode(encoding, "ignore")}
    return text.translate({ord(c): _spell(c) for c in lacking}).encode(encoding)


def _spell(character: str) -> str:
    name = unicodedata.name(character, "").split()
    if name[:1] == ["GREEK"] and len(name) == 4:
        return name[-1].capitalize() if character.isupper() else name[-1].lower()
    return _SPELLED.get(character) or ascii(character)[1:-1]

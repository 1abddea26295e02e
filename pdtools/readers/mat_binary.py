"""The binary MAT-file of MATLAB 5 to 7, which ``save -v6`` and ``save -v7`` write.

A file is a header and a row of elements, each a type, a length and that many bytes; an
array is an element that holds more of them. ``scipy.io.loadmat`` trusts the lengths that
a file declares. Here each is checked against the bytes at hand, and the limits, first.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from pdtools.errors import PdtoolsError
from pdtools.network.tables import Array
from pdtools.readers import limits

_HEADER_BYTES = 128
_BYTE_ORDERS = {b"\x00\x01IM": "<", b"\x01\x00MI": ">"}
_NUMBER_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8"}
_NUMBER_TYPES |= {12: "i8", 13: "u8", 16: "u1", 17: "u2", 18: "u4"}
_ARRAY, _COMPRESSED, _UTF8 = 14, 15, 16
_CELL, _STRUCT, _CHAR, _NUMERIC, _OPAQUE = 1, 2, 4, range(6, 16), 17
_COMPLEX_FLAG = 0x800

_Elements = Iterator[tuple[int, memoryview]]


def recognises(data: bytes) -> bool:
    """Tell whether a file has the header of this format."""
    return data[_HEADER_BYTES - 4 : _HEADER_BYTES] in _BYTE_ORDERS


def read_variables(data: bytes) -> dict[str, Any]:
    """Return the variables, with ``None`` for a kind of value that no case needs."""
    reader = _Reader(_BYTE_ORDERS[data[_HEADER_BYTES - 4 : _HEADER_BYTES]])
    try:
        return dict(reader.variables(memoryview(data)[_HEADER_BYTES:]))
    except (ValueError, struct.error, zlib.error):
        raise PdtoolsError("the file is damaged or cut off; save or copy it again") from None


class _Reader:
    def __init__(self, byte_order: str) -> None:
        self._order = byte_order
        self._unpacked_bytes = 0
        self._element_count = 0

    def variables(self, data: memoryview) -> Iterator[tuple[str, Any]]:
        for kind, body in self._elements(data):
            if kind == _COMPRESSED:
                kind, body = _next(self._elements(self._unpack(body)))
            if kind != _ARRAY:
                raise ValueError
            yield self._array(body, depth=0)

    def _elements(self, data: memoryview) -> _Elements:
        start = 0
        while start < len(data):
            self._element_count += 1  # five make up one array
            limits.check_count(self._element_count // 5, limits.MAX_TOKENS, "separate values")
            kind, length = struct.unpack_from(f"{self._order}II", data, start)
            if kind >> 16:  # up to four bytes share the eight of the tag
                kind, length, first, end = kind & 0xFFFF, kind >> 16, start + 4, start + 8
            else:
                first = start + 8
                end = first + length + (0 if kind == _COMPRESSED else -length % 8)
            if first + length > min(end, len(data)):
                raise ValueError
            yield kind, data[first : first + length]
            start = end

    def _unpack(self, packed: memoryview) -> memoryview:
        tag = zlib.decompressobj().decompress(packed, 8)
        size = 8 + struct.unpack(f"{self._order}II", tag)[1]
        self._unpacked_bytes += size
        limits.check_bytes(self._unpacked_bytes, "the unpacked file")
        stream = zlib.decompressobj()
        data = stream.decompress(packed, size + 8)
        if not stream.eof:  # its checksum has not been passed
            raise ValueError
        return memoryview(data)

    def _numbers(self, element: tuple[int, memoryview]) -> Array:
        if element[0] not in _NUMBER_TYPES:
            raise ValueError
        return np.frombuffer(element[1], self._order + _NUMBER_TYPES[element[0]])

    def _integers(self, element: tuple[int, memoryview]) -> list[int]:
        numbers = self._numbers(element)
        if numbers.dtype.kind == "f" or not 0 < len(numbers) <= 32 or numbers.min() < 0:
            raise ValueError
        return list(numbers.tolist())

    def _array(self, data: memoryview, depth: int) -> tuple[str, Any]:
        limits.check_nesting(depth)
        if not data:
            return "", np.empty((0, 0))
        parts = self._elements(data)
        flags = self._integers(_next(parts))[0]
        kind = flags & 0xFF
        shape = [] if kind == _OPAQUE else self._integers(_next(parts))
        name = str(_next(parts)[1], "latin-1")
        if len(shape) != 2:
            return name, None
        limits.check_shape(*shape)
        if kind in _NUMERIC:
            values = self._numbers(_next(parts))
            if flags & _COMPLEX_FLAG:
                imaginary = self._numbers(_next(parts)).reshape(math.prod(shape))
                values = values.reshape(imaginary.shape).astype(complex)
                values.imag = imaginary
            return name, values.reshape(shape, order="F")
        if kind == _CHAR:
            return name, self._text(_next(parts), shape[0]) if math.prod(shape) else ""
        if kind == _CELL:
            limits.check_count(math.prod(shape), limits.MAX_TOKENS, "separate values")
            entries = (self._array(part, depth + 1)[1] for _, part in parts)
            return name, np.fromiter(entries, object).reshape(shape, order="F")
        return name, self._struct(parts, depth) if kind == _STRUCT and shape == [1, 1] else None

    def _text(self, element: tuple[int, memoryview], rows: int) -> str | list[str]:
        units = self._numbers(element)
        if (
            rows > min(len(units), limits.MAX_TOKENS)
            or units.dtype.kind == "f"
            or units.itemsize > 4
        ):
            raise ValueError
        if units.itemsize == 1:
            letters = str(element[1], "utf-8" if element[0] == _UTF8 else "latin-1", "replace")
        else:
            letters = str(
                units.astype(f"<u{units.itemsize}").data, f"utf-{8 * units.itemsize}-le", "replace"
            )
        return letters if rows == 1 else [letters[row::rows] for row in range(rows)]

    def _struct(self, parts: _Elements, depth: int) -> dict[str, Any]:
        width = self._integers(_next(parts))[0]
        names = str(_next(parts)[1], "latin-1")
        starts = range(0, len(names), max(width, 1))
        return {
            names[start : start + width].partition("\0")[0]: self._array(part, depth + 1)[1]
            for start, (_, part) in zip(starts, parts, strict=True)
        }


def _next(elements: _Elements) -> tuple[int, memoryview]:
    if (element := next(elements, None)) is None:
        raise ValueError
    return element

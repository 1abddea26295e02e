"""Parse MATLAB expressions, with MATLAB's order of operations."""

import numpy as np

from pdtools.errors import PdtoolsError
from pdtools.readers import limits
from pdtools.readers.matlab.tokens import Token, Tokeniser
from pdtools.readers.matlab.tree import (
    Chain,
    Constant,
    Expression,
    Marker,
    Matrix,
    Range,
    Reference,
    Step,
)

_LOOSEST_FIRST = ("||", "&&", "|", "&", "== ~= < <= > >=", ":", "+ -", r"* / \ .* ./ .\ ")
_PRECEDENCE = {
    symbol: level for level, symbols in enumerate(_LOOSEST_FIRST) for symbol in symbols.split()
}
_PREFIXES = ("+", "-", "~")
_POWERS = ("^", ".^")
_TRANSPOSES = ("'", ".'")


class ExpressionParser:
    """A recursive-descent parser that looks one token ahead."""

    def __init__(self, tokeniser: Tokeniser) -> None:
        self._tokens = iter(tokeniser)
        self._depth = 0
        self.token = next(self._tokens)

    def take(self) -> Token:
        """Return the next token and move past it."""
        token, self.token = self.token, next(self._tokens, self.token)
        return token

    def accept(self, *kinds: str) -> Token | None:
        """Take the next token if it is of one of these kinds."""
        return self.take() if self.token.kind in kinds else None

    def expect(self, *kinds: str) -> Token:
        """Take the next token, which must be of one of these kinds."""
        if self.token.kind not in kinds:
            raise self.unexpected()
        return self.take()

    def unexpected(self) -> PdtoolsError:
        """Describe the next token as out of place."""
        kind, _, value = self.token
        if kind == "eof":
            return PdtoolsError("the file ends in mid-statement; is it cut off?")
        if kind == "@":
            return PdtoolsError("function handles are not read; write the values out")
        found = "end of the line" if value == "\n" else f"{value or kind!r:.40}"
        return PdtoolsError(f"unexpected {found}; check the MATLAB syntax here")

    def expression(self, loosest: int = 0) -> Expression:
        """Parse operands joined by operators that bind at least this tightly."""
        self._depth += 1
        limits.check_nesting(self._depth // 4)  # a bracket holds several levels
        left = self._signed()
        while (level := _PRECEDENCE.get(self.token.kind, -1)) >= loosest:
            rest: list[tuple[str, Expression | None]] = []
            while _PRECEDENCE.get(self.token.kind) == level:
                rest.append((self.take().kind, self.expression(level + 1)))
            left = _range(left, rest) if level == _PRECEDENCE[":"] else Chain(left, rest)
        self._depth -= 1
        return left

    def _prefixes(self) -> list[tuple[str, Expression | None]]:
        found: list[tuple[str, Expression | None]] = []
        while token := self.accept(*_PREFIXES):
            found.append((token.kind, None))
        return found[::-1]

    def _signed(self) -> Expression:
        """Parse ``-a^b'``, which is ``-((a^b)')``."""
        prefixes = self._prefixes()
        if prefixes == [("~", None)] and self.token.kind in (",", "]"):
            return Marker("~")
        base = self._operand()
        rest: list[tuple[str, Expression | None]] = []
        while token := self.accept(*_POWERS, *_TRANSPOSES):
            rest.append((token.kind, self._exponent() if token.kind in _POWERS else None))
        return Chain(base, rest + prefixes) if rest or prefixes else base

    def _exponent(self) -> Expression:
        prefixes = self._prefixes()
        operand = self._operand()
        if prefixes and self.token.kind in _POWERS:
            raise PdtoolsError("a^-b^c can be read in two ways; add brackets")
        return Chain(operand, prefixes) if prefixes else operand

    def _operand(self) -> Expression:
        token = self.expect("number", "string", "name", "last", "(", "[", "{")
        match token.kind:
            case "number":
                return Constant(np.array([[token.value]]))
            case "string":
                return Constant(token.value)
            case "name":
                return Reference(token.value, self._steps(), token.line)
            case "last":
                return Marker("end")
            case "(":
                inner = self.expression()
                self.expect(")")
                return Chain(inner, [])
        return self._matrix(is_cell=token.kind == "{")

    def _steps(self) -> list[Step]:
        steps: list[Step] = []
        while token := self.accept(".", "(", "{"):
            if token.kind != ".":
                arguments = self._arguments(")" if token.kind == "(" else "}")
            elif self.accept("("):
                arguments = [self.expression()]
                self.expect(")")
            else:
                arguments = [Constant(self.expect("name").value)]
            steps.append(Step(token.kind, arguments))
            limits.check_nesting(len(steps))
        return steps

    def _arguments(self, closer: str) -> list[Expression]:
        arguments: list[Expression] = []
        while not self.accept(closer):
            if arguments:
                self.expect(",")
            arguments.append(Marker(":") if self.accept(":") else self.expression())
        return arguments

    def _matrix(self, *, is_cell: bool) -> Matrix:
        closer = "}" if is_cell else "]"
        rows: list[tuple[int, list[Expression]]] = []
        while not self.accept(closer):
            if plain := self.accept("rows"):
                rows.append((plain.line, [Constant(plain.value)]))
            elif not self.accept(";"):
                rows.append((self.token.line, self._row(closer)))
        return Matrix(rows, is_cell)

    def _row(self, closer: str) -> list[Expression]:
        entries = []
        while self.token.kind not in (";", closer):
            entries.append(self.expression())
            if self.token.kind not in (";", closer):
                self.expect(",")
        return entries


def _range(start: Expression, rest: list[tuple[str, Expression | None]]) -> Range:
    if len(rest) > 2:
        raise PdtoolsError("a range has more than three parts; write start:step:stop")
    return Range([start, *(part for _, part in rest if part is not None)])

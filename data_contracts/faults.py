"""Bad input, described so that its owner can mend it without asking anyone."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Fault:
    file: str
    cause: str
    #: As a spreadsheet or an editor numbers it, the header included.
    row: int | None = None
    #: As the file spells it; a key, for a study file.
    column: str | None = None

    def __str__(self) -> str:
        place = [self.file]
        if self.row is not None:
            place.append(f"row {self.row}")
        if self.column is not None:
            is_key = self.file.endswith(".toml") or self.file == "--set"
            place.append(f'{"key" if is_key else "column"} "{self.column}"')
        return f"{', '.join(place)}: {self.cause}"


@dataclass(frozen=True)
class Check:
    """One rule's outcome on one table."""

    table: str
    rule: str
    rows: int
    failures: int


class InputError(ValueError):
    """The inputs cannot be used. `faults` lists every reason that was found."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = tuple(faults)
        super().__init__("\n".join(map(str, self.faults)))

    def __reduce__(self) -> tuple[type["InputError"], tuple[tuple[Fault, ...]]]:
        return InputError, (self.faults,)


def refuse(file: str, cause: str, row: int | None = None, column: str | None = None) -> InputError:
    """An error with a single fault."""
    return InputError([Fault(file, cause, row, column)])

"""A file, or one sheet of a workbook."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

from ownfunds.data_contracts.faults import refuse


@dataclass(frozen=True)
class Source:
    path: Path
    sheet: str | None = None

    @classmethod
    def parse(cls, text: str | Path, folder: Path = Path()) -> "Source":
        """From `path` or `path#sheet`, relative to `folder`."""
        whole = folder / Path(text).expanduser()
        file, _, sheet = str(text).rpartition("#")
        if not file or whole.exists() or "/" in sheet or "\\" in sheet:
            return cls(whole.resolve())
        return cls((folder / Path(file).expanduser()).resolve(), sheet)

    def __str__(self) -> str:
        return f"{self.path}#{self.sheet}" if self.sheet else str(self.path)

    @property
    def label(self) -> str:
        """How messages name it."""
        return f"{self.path.name}#{self.sheet}" if self.sheet else self.path.name

    def read_bytes(self) -> bytes:
        try:
            return self.path.read_bytes()
        except FileNotFoundError:
            raise refuse(self.path.name, f"there is no such file in {self.path.parent}.") from None
        except OSError as error:
            raise refuse(self.path.name, f"it cannot be read: {error.strerror}.") from None

    def sha256(self) -> str:
        return hashlib.sha256(self.read_bytes()).hexdigest()

"""Pieces of the one-line messages about files."""


def option(name: str) -> str:
    """Name an option for the users of both the command and the function."""
    return f"--{name} ({name}= in Python)"


class FileProblemError(ValueError):
    """A fault in a file's content; `read_table` puts the file's name in front."""

    def __init__(self, problem: object, sheet: str | None = None) -> None:
        super().__init__(str(problem))
        self.sheet = sheet

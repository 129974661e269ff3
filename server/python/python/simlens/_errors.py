"""What can go wrong with a model. An unfit setting is a plain `ValueError`."""

import json
from collections.abc import Sequence
from typing import Any


class Diagnostic(dict[str, Any]):
    """An entry of `simlens check --format json`. Its keys can be read as attributes too."""

    path: str
    line: int
    column: int
    end_line: int
    end_column: int
    severity: str
    code: str
    message: str
    help: str | None

    def __init__(self, entry: dict[str, Any]) -> None:
        super().__init__(entry)
        vars(self).update(entry)


class CheckError(Exception):
    """The model has an error. The message is what `simlens check` prints."""

    def __init__(self, message: str, diagnostics: Sequence[Diagnostic] = ()) -> None:
        super().__init__(message)
        self.diagnostics: list[Diagnostic] = list(diagnostics)


class RunError(Exception):
    """A run has failed or reached a limit. The message shows the place in the model."""


class ModelWarning(UserWarning):
    """The checker has a warning about the model."""


def read_diagnostics(text: str) -> list[Diagnostic]:
    return [Diagnostic(entry) for entry in json.loads(text)]


def check_error(message: str, findings: str) -> CheckError:
    """The native module makes its `CheckError` through this."""
    return CheckError(message, read_diagnostics(findings))

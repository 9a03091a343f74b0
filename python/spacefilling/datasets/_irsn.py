"""The IRSN criticality data. They are under the GPL, so they are fetched and not shipped."""

from __future__ import annotations

import os
from hashlib import sha256
from importlib import import_module
from pathlib import Path
from typing import Any

from spacefilling._common.checks import FloatArray, as_flag
from spacefilling._common.extras import require_extra
from spacefilling._common.result import Result, positional_result
from spacefilling._tables import read_table

_URL = (
    "https://raw.githubusercontent.com/cran/DiceEval/2b755fbf9c216a8f915ea3b375e66f7756e7b474/data/"
)
_SHA256 = {
    "dataIRSN5D.txt.gz": "f141e2c950497a4f115105a6db9430110383415418fa5c84f0607f9a5f53e99f",
    "testIRSN5D.txt.gz": "3a3b4f094a1bed111ece1fbab2798c04acc9d7e72a864ed1d993e805f7eae6f8",
}
_INPUTS = ("b", "e", "p", "r", "l")
_RESPONSE = "keff"
_TIMEOUT_SECONDS = 20


@positional_result
class Dataset(Result):
    """Training and test runs of a simulator.

    Attributes
    ----------
    names : tuple of str
        The inputs.
    response : str
    x, y : ndarray
        The training inputs, a run a row, and their responses.
    x_test, y_test : ndarray
    """

    names: tuple[str, ...]
    response: str
    x: FloatArray
    y: FloatArray
    x_test: FloatArray
    y_test: FloatArray

    @property
    def named_x(self) -> dict[str, FloatArray]:
        """The columns of `x` by name, for formulas and data frames."""
        return dict(zip(self.names, self.x.T, strict=True))

    @property
    def named_x_test(self) -> dict[str, FloatArray]:
        """The columns of `x_test` by name."""
        return dict(zip(self.names, self.x_test.T, strict=True))

    def __repr__(self) -> str:
        return (
            f"Dataset of {self.response} against {', '.join(self.names)}: "
            f"{len(self.y)} training and {len(self.y_test)} test runs"
        )


def load_irsn5d(
    data_home: str | os.PathLike[str] | None = None, *, standardize: bool = False, url: str = _URL
) -> Dataset:
    """Load the nuclear criticality study of Y. Richet (IRSN), from the R package DiceEval.

    The response keff was simulated at 50 training and 324 test points. The inputs, each mapped
    onto [0, 1], are water density (b), enrichment (e), pitch (p), reflection (r) and length (l).
    The data are under the GPL-3.

    Parameters
    ----------
    data_home : path, optional
        The folder of dataIRSN5D.txt.gz and testIRSN5D.txt.gz. A file that is not there is
        downloaded to it, and both are checked by SHA-256. By default the folder in the
        environment variable SPACEFILLING_DATA, or else the user's cache.
    standardize : bool, default False
        As in Dupuy, Helbert and Franco (2015): map the inputs onto [-1, 1], and standardise both
        responses by the mean and standard deviation of the training ones.
    url : str, optional
        Where to download from, such as a mirror.

    Returns
    -------
    Dataset

    Raises
    ------
    OSError
        If a file is absent and cannot be downloaded. The message says where to put it.
    ValueError
        If a file is not the published one.

    Examples
    --------
    >>> import spacefilling as sf
    >>> sf.datasets.load_irsn5d()  # doctest: +SKIP
    Dataset of keff against b, e, p, r, l: 50 training and 324 test runs
    """
    standardize = as_flag(standardize, "standardize")
    folder = _folder(data_home)
    train, test = (read_table(_fetch(name, folder, url)) for name in _SHA256)
    x, x_test = train.numeric(_INPUTS), test.numeric(_INPUTS)
    y, y_test = train[_RESPONSE], test[_RESPONSE]
    if standardize:
        x, x_test = 2 * x - 1, 2 * x_test - 1
        y, y_test = ((values - y.mean()) / y.std(ddof=1) for values in (y, y_test))
    return Dataset(_INPUTS, _RESPONSE, x, y, x_test, y_test)


def _folder(data_home: str | os.PathLike[str] | None) -> Path:
    if data_home is None:
        data_home = os.environ.get("SPACEFILLING_DATA") or _pooch().os_cache("spacefilling")
    if not isinstance(data_home, str | os.PathLike):
        raise TypeError(f"data_home must be the path of a folder, got {data_home!r:.60}")
    folder = Path(data_home).expanduser().absolute()
    if folder.is_file():
        raise ValueError(f"data_home must be a folder, got the file {folder}")
    return folder


def _fetch(name: str, folder: Path, url: str) -> Path:
    path, source = folder / name, f"{url.rstrip('/')}/{name}"
    if not path.exists():
        pooch = _pooch()
        downloader = pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS)
        try:
            pooch.retrieve(source, _SHA256[name], name, folder, downloader=downloader)
        except (OSError, ValueError) as error:
            corrupt = "SHA256" in str(error).upper()
            cause = "its SHA-256 is wrong" if corrupt else f"{type(error).__name__}: {error!s:.100}"
            raise (ValueError if corrupt else OSError)(
                f"could not download {name} ({cause}); get {' and '.join(_SHA256)} from {url} "
                f"and put them in {folder}, or pass their folder as data_home"
            ) from error
    if sha256(path.read_bytes()).hexdigest() != _SHA256[name]:
        raise ValueError(
            f"{path} is not the published file (its SHA-256 differs); "
            f"delete it, or replace it with {source}"
        )
    return path


def _pooch() -> Any:
    require_extra("models", f"without {' and '.join(_SHA256)} in data_home, a download", "pooch")
    return import_module("pooch")

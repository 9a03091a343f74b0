"""A linear orthogonal array whose points lie on a few planes."""

from __future__ import annotations

import numpy as np

from spacefilling._common.checks import Seed, as_seed
from spacefilling._designs.design import Design

_LEVELS = 7


def load_oa131() -> Design:
    """Return the 49 runs of three factors with ``x1 + 3 x2 + x3 = 0`` modulo 7.

    Each pair of factors takes each pair of the levels 0 to 6 once, yet all runs lie on four
    planes across the direction (2, -1, 2).

    Returns
    -------
    Design
        Its points are the levels, in DiceDesign's order. ``(points + 0.5) / 7`` centres them in
        the unit cube.

    Examples
    --------
    >>> import spacefilling as sf
    >>> sf.datasets.load_oa131().points[:3].tolist()
    [[0.0, 0.0, 0.0], [4.0, 1.0, 0.0], [1.0, 2.0, 0.0]]
    """
    third, second = np.divmod(np.arange(_LEVELS**2), _LEVELS)
    first = -(3 * second + third) % _LEVELS
    points = np.column_stack([first, second, third]).astype(float)
    return Design(points=points, generator="load_oa131")


def load_oa131_scrambled(*, seed: Seed = 1) -> Design:
    """Return OA131 with each run moved to a uniform position in its cell of the unit cube.

    This is our own draw of ``(OA131 + noise) / 7``, not DiceDesign's. As with theirs, the 2D scan
    stays under its threshold and the 3D scan finds the four planes.

    Parameters
    ----------
    seed : int or numpy.random.Generator or None, default 1
        Another seed gives another draw, which the 2D scan may flag by chance.

    Returns
    -------
    Design
        The same in every release.

    Examples
    --------
    >>> import spacefilling as sf
    >>> design = sf.datasets.load_oa131_scrambled()
    >>> sf.rss2d(design).exceeds_threshold, sf.rss3d(design).exceeds_threshold
    (False, True)
    """
    seed = as_seed(seed)
    levels = load_oa131().points
    # NumPy keeps the raw bits of a generator the same across releases, but not its floats.
    noise = (np.random.PCG64(seed).random_raw(levels.shape) >> np.uint64(11)) / 2.0**53
    return Design(points=(levels + noise) / _LEVELS, generator="load_oa131_scrambled", seed=seed)

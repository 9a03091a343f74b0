from collections.abc import Mapping

from spacefilling._common.checks import FloatArray

def screen(
    designs: FloatArray | list[FloatArray],
    first: int,
    criteria: list[str],
    bounds: tuple[list[float], list[float]] | None,
    rescale: bool,
) -> tuple[FloatArray, bool]: ...
def rank_draws(
    like: tuple[Mapping[str, object], int, int],
    criterion: str,
    sizes: tuple[int, int],
    draws: tuple[int, int],
    seed: int,
    progress: bool,
) -> list[tuple[int, float]]: ...

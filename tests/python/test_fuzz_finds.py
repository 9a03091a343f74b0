"""The fuzzing harnesses still run, and what they found stays fixed."""

import io
import runpy
from pathlib import Path

import numpy as np
import pytest
import spacefilling as sf

TARGETS = runpy.run_path(str(Path(__file__).parents[2] / "fuzz" / "targets.py"))["TARGETS"]


@pytest.mark.parametrize("parser", TARGETS)
def test_a_seed_that_is_cut_short_gives_a_result_or_a_value_error(parser):
    target, seeds = TARGETS[parser]
    for seed in seeds:
        for end in range(len(seed), 0, -max(len(seed) // 8, 1)):
            target(seed[:end])


@pytest.mark.parametrize("order", "<>")
def test_an_array_with_a_code_beyond_unicode(order):
    np.save(file := io.BytesIO(), np.array([0x110000], f"{order}u4").view(f"{order}U1"))
    with pytest.raises(ValueError, match="damaged"):
        sf.read_table(io.BytesIO(file.getvalue()))

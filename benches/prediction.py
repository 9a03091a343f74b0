"""The time that the criterion prediction takes on one thread, and what it gains on MaxPro."""

from _harness import print_table, seconds, use_threads, verdict

use_threads(1)

import spacefilling as sf


def row(n: int, d: int, most_seconds: float | None) -> tuple[object, ...]:
    space, designs = {f"x{k}": (0, 1) for k in range(d)}, []
    options = {"seed": 1, "progress": False}
    time = seconds(lambda: designs.append(sf.design(space, n, criterion="prediction", **options)))
    ratio = designs[0].value / sf.prediction_error(sf.design(space, n, effort=0.1, **options))
    target = (most_seconds, verdict(time <= most_seconds)) if most_seconds else ("", "")
    return f"{n} x {d}", f"{ratio:.2f}", f"{time:.2f}", *target


if __name__ == "__main__":
    sizes = [(30, 3, None), (100, 10, 1), (500, 20, 30), (3000, 5, None)]
    header = ("Size", "Prediction error over MaxPro's", "Seconds", "Target", "")
    print_table(header, (row(*size) for size in sizes))

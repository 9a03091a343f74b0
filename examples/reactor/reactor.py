"""A cooled batch reactor, as a program that knows nothing of spacefilling.

A turns into the product B, which goes on to the waste C. Both steps give off heat, and heat
speeds them up, so a batch that is too hot, too strong or too weakly cooled boils.

    python reactor.py INPUT_FILE
"""

import math
import sys
import tomllib

#: For each step, the rate per minute at 60 C.
CATALYSTS = {"nickel": (0.020, 0.0030), "copper": (0.012, 0.0010), "palladium": (0.032, 0.0065)}
#: For each step, the activation energy over the gas constant, in K.
ACTIVATION = (6000.0, 8000.0)
#: For each step, the warming by one mol/L, in K.
HEAT = (32.0, 20.0)
BOILING = 85.0
STEPS = 1000


def simulate(
    jacket: float, feed: float, cooling: float, minutes: float, catalyst: str
) -> tuple[float, float]:
    """Return the yield of B in percent, and the highest temperature, by Runge-Kutta steps."""

    def slopes(a: float, b: float, temp: float) -> tuple[float, float, float]:
        if temp > BOILING:
            sys.exit(f"the solvent boils at {BOILING:g} C")
        colder = 1 / (temp + 273.15) - 1 / 333.15
        first, second = (
            rate * math.exp(-energy * colder) * amount
            for rate, energy, amount in zip(CATALYSTS[catalyst], ACTIVATION, (a, b), strict=True)
        )
        warming = HEAT[0] * first + HEAT[1] * second - cooling * (temp - jacket)
        return -first, first - second, warming

    def ahead(state: list[float], rates: tuple[float, ...], time: float) -> list[float]:
        return [value + time * rate for value, rate in zip(state, rates, strict=True)]

    state, peak, step = [feed, 0.0, jacket], jacket, minutes / STEPS
    for _ in range(STEPS):
        k1 = slopes(*state)
        k2 = slopes(*ahead(state, k1, step / 2))
        k3 = slopes(*ahead(state, k2, step / 2))
        k4 = slopes(*ahead(state, k3, step))
        mean = tuple((p + 2 * q + 2 * r + s) / 6 for p, q, r, s in zip(k1, k2, k3, k4, strict=True))
        state = ahead(state, mean, step)
        peak = max(peak, state[2])
    return 100 * state[1] / feed, peak


if __name__ == "__main__":
    with open(sys.argv[1], "rb") as file:
        product, hottest = simulate(**tomllib.load(file))
    print(f"yield = {product:.6g} %")
    print(f"peak = {hottest:.6g} C")

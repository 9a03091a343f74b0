"""Telling a row of units from a row of names or of mistyped data."""

import re

from .numerals import is_number

_SYMBOL = (
    r"(?:[pnuµμmcdhkMG]?(?:m|g|s|A|K|N|Pa|J|W|Wh|V|F|S|T|H|Hz|L|l|M|mol|rad|bar|eV|Ah|Nm|Ω|[Oo]hm)"
    r"|[°º]\s?[CFK]?|[Ch%‰$€£Å#℃]|[kMGT]B|cP|cSt|kt|Mt|pH|pu|dB[Am]?|(?i:"
    r"deg(?:ree)?s?[ _]?[cfkr]?|celsius|fahrenheit|kelvin|sec|min|hr|yr|d|rpm|psi[ag]?|ksi|atm|torr"
    r"|mmhg|pp[mb]|in|ft|lb[fms]?|kip|oz|gal|gpm|cfm|mph|kmh|kph|hp|btu|k?cal|k?(?:usd|eur|gbp)"
    r"|[km]?(?:pa|wh?|hz|g|n|j|v)(?<=\w\w)|(?:wt|vol|at|mol)[. ]?%|pct|percent|pcs|px|inch(?:es)?"
    r"|(?:(?:kilo|milli|centi|micro)?(?:met(?:er|re)|gram|second|lit(?:er|re)|watt|newton|volt)"
    r"|minute|hour|day|week|month|year|joule|pascal|amp|ampere|tonne|ton|micron|dollar|euro|radian"
    r"|cycle|count|mile|knot)s?))"
)
_POWER = rf"{_SYMBOL}(?:(?:\^|\*\*)?-?[1-4]|[⁻¹²³⁴]+)?"
_UNIT = rf"(?:1?/)?{_POWER}(?:[/*·. -]\(?{_POWER}\)?){{0,4}}"
_DASHES = r":?[-\u2013\u2014]+:?"
_NO_UNIT = rf"(?i)|{_DASHES}|1|none|n/?a|units?:?|text|label|unitless|dimensionless"


def is_units(numeric: list[str], others: list[str], *, plainly: bool = False) -> bool:
    """Judge a row by its cells above numbers and above text.

    Letters such as A and C are names as often as units: they count only if every cell is a unit,
    and not at all if the row must be `plainly` one of units.
    """
    filled = [cell for cell in numeric if not re.fullmatch(_NO_UNIT, cell)]
    if filled and all(_is_bracketed(cell) for cell in filled):
        return True
    known = [cell for cell in filled if _is_unit(cell)]
    # Text beside one unit is more likely a label beside a mistake.
    has_label = not all(re.fullmatch(_NO_UNIT, cell) or _is_unit(cell) for cell in others)
    if len(numeric) > 1 and not has_label and all(re.fullmatch(_DASHES, c) for c in numeric):
        return True
    if any(map(is_number, filled)) or (has_label and len(known) < 2):
        return False
    if any(len(cell) > 1 or not cell.isalpha() for cell in known):
        return 2 * len(known) >= len(filled)
    return not plainly and len(known) == len(filled) > 0


def _is_bracketed(cell: str) -> bool:
    inner = cell[1:-1]
    return cell[:1] + cell[-1:] in ("[]", "()") and (inner == "1" or not is_number(inner))


def _is_unit(cell: str) -> bool:
    return _is_bracketed(cell) or (len(cell) < 40 and re.fullmatch(_UNIT, cell) is not None)

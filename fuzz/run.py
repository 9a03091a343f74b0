"""Fuzz one parser, guided by coverage. Needs `pip install atheris`.

    python fuzz/run.py {tables,spaces,constraints,formulas} FOLDER [-max_total_time=600 ...]

FOLDER keeps the inputs met so far, and any find as crash-* or timeout-*. Further options are
libFuzzer's. Make each find a case in tests/python/test_fuzz_finds.py.
"""

import sys
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["spacefilling"]):
    from targets import TARGETS, WORDS

if len(sys.argv) < 3 or sys.argv[1] not in TARGETS:
    sys.exit(__doc__)
target, seeds = TARGETS[sys.argv[1]]
corpus = Path(sys.argv[2], sys.argv[1])
corpus.mkdir(parents=True, exist_ok=True)
for number, seed in enumerate(seeds):
    (corpus / f"seed-{number}").write_bytes(seed)
    # What is imported on first use must not count against an input's time.
    target(seed)
words = ("".join(map("\\x{:02x}".format, word.encode())) for word in WORDS[sys.argv[1]].split(" "))
corpus.with_suffix(".dict").write_text("".join(f'"{word}"\n' for word in words))
options = [
    f"-dict={corpus}.dict",
    f"-artifact_prefix={corpus}-",
    "-max_total_time=600",
    "-max_len=1024",
    "-timeout=30",
    "-print_final_stats=1",
]
atheris.Setup([__file__, str(corpus), *options, *sys.argv[3:]], target)
atheris.Fuzz()

#!/usr/bin/env bash
# A whole study of reactor.py, in the folder given. Started again, it goes on where it stopped.
set -euo pipefail
here=$(dirname "$0")
folder=${1:-reactor-study}

spacefilling study init "$folder" --space "$here/space.toml" --seed 1
spacefilling study run "$folder" -n "${2:-60}" --jobs 2 --timeout 60 \
    --template "$here/input.toml.template" -- python3 "$here/reactor.py" input.toml
spacefilling study report "$folder"

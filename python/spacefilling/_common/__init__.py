"""What every layer shares: checks, frames, progress, the base of results and stored state."""

import sys

from spacefilling._common import progress

# The name under which the extension imports it.
sys.modules["spacefilling._progress"] = progress

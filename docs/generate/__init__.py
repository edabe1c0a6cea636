"""Makes the manual's generated pages and its figures. `scripts/manual` runs it."""

import sys
from pathlib import Path

DOCS = Path(__file__).resolve().parents[1]
ROOT = DOCS.parent

sys.path.append(str(ROOT / "test"))  # For the means to start nodes and to operate a browser.

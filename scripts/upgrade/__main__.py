"""Takes the release as its argument. Without one, it is the latest."""

import sys

from scripts.deployment.merchant import run_checks
from scripts.upgrade import from_7e871d3, from_b6fd223
from scripts.upgrade.releases import build

CHECKS = {from_b6fd223.RELEASE: from_b6fd223.CHECKS, from_7e871d3.RELEASE: from_7e871d3.CHECKS}

release = sys.argv[1] if len(sys.argv) > 1 else from_b6fd223.RELEASE
if release not in CHECKS:
    raise SystemExit(f"Name one of these releases: {', '.join(CHECKS)}")
build(release)
run_checks(CHECKS[release])

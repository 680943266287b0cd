#!/usr/bin/env bash
# Races the native tool against SciPy and Octave, and measures how it scales. Arguments pick parts: scipy, octave, scaling.
# Needs Debian's python3-scipy, octave-control and time. DESIGNS names another folder of cases. The race against SciPy needs PEERS, a
# folder with a peer.py whose run(design) returns the "seconds" of its solve.
set -euo pipefail
cd "$(dirname "$0")/.."
scripts/pack.sh --quick >/dev/null
dotnet run -c Release --project benchmarks/ControlDesign.Benchmarks -- \
  race artifacts/publish/controldesign/controldesign "${DESIGNS:-tests/Cases/designs}" "${PEERS:-}" "$@"

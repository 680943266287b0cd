#!/usr/bin/env bash
# Races a published build against SciPy and Octave, and measures how it scales. Arguments pick parts: scipy, octave, scaling.
# Needs Debian's python3-scipy, octave-control and time. DESIGNS names another folder of cases.
set -euo pipefail
cd "$(dirname "$0")/.."
runtime=$(dotnet msbuild src/ControlDesign.Cli -getProperty:NETCoreSdkPortableRuntimeIdentifier)
dotnet publish src/ControlDesign.Cli -c Release -r "$runtime" -o artifacts/tool --verbosity quiet
dotnet run -c Release --project benchmarks/ControlDesign.Benchmarks -- \
  race artifacts/tool/ControlDesign.Cli "${DESIGNS:-tests/Cases/designs}" benchmarks/judge "$@"

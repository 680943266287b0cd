#!/usr/bin/env bash
# Checks the types of the live page's script, which are in its comments, and lints it. Needs Node.js and npm.
set -euo pipefail
cd "$(dirname "$0")/../src/ControlDesign.Live/Page"
npx --yes --package typescript@7.0.2 -- tsc --project .
npx --yes oxlint@1.97.0 --deny-warnings --deny correctness --deny suspicious .

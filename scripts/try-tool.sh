#!/usr/bin/env bash
# Installs the tool from a folder of packages (artifacts/packages unless given) into a temporary one, and has it tune, report and serve.
# It does the same with the archive, and with whichever of the fallbacks scripts/pack.sh has made. Needs curl and unzip.
set -euo pipefail

feed=$(cd "${1:-$(dirname "$0")/../artifacts/packages}" && pwd)
work=$(mktemp -d)
server=
trap '[ -z "$server" ] || kill "$server"; rm -rf "$work"' EXIT
cd "$work"
export NUGET_PACKAGES=$work/cache DOTNET_NOLOGO=1

fail() { echo "try-tool: $*" >&2; exit 1; }

cat > pi.toml <<'TOML'
[plant]
tf = "exp(-0.5*s)/(s + 1)^3"

[controller]
type = "pi"

[objective]
maximize = "ki"

[[spec]]
type = "gain"
of = "S"
max = "3 dB"
TOML

# try NAME COMMAND...
try() {
  local name=$1 address view
  shift
  rm -f report.html address
  "$@" tune pi.toml --report report.html > /dev/null 2>&1 || fail "$name does not tune"
  grep -q 'Every spec is met' report.html && grep -q '<svg' report.html || fail "$name drew no report of a met design"

  mkfifo address
  "$@" serve pi.toml > address 2> /dev/null &
  server=$!
  read -r -t 60 address < address || fail "$name does not serve"
  [[ $(curl -fsS --noproxy '*' "$address") == *live.js* ]] || fail "$name serves no page"
  view=$(curl -fsS --noproxy '*' "${address}view" -H "Origin: ${address%/*/}" -d '{"revision":0,"edits":[],"gains":[],"tunes":true}')
  [[ $view == *'"met":true'* && $view == *'<svg'* ]] || fail "$name serves no result"
  kill "$server"
  wait "$server" || true
  server=
  echo "ok: $name tunes, reports and serves"
}

archive=$(echo "$feed"/controldesign-*.tar.gz)
index=$(basename "$feed"/ControlDesign.Cli.[0-9]*.nupkg .nupkg)
version=${index#ControlDesign.Cli.}
for download in "$feed"/ControlDesign.Cli.*.nupkg "$archive"; do
  (($(wc -c < "$download") < 30000000)) || fail "$download is over 30 MB"
done

dotnet tool install ControlDesign.Cli --version "$version" --tool-path tools --source "$feed" > /dev/null
[ -z "$(find tools -name ControlDesign.dll)" ] || fail "the installed tool is not the native one"
try "the installed tool" tools/controldesign

tar -xzf "$archive"
try "the archive" env -i controldesign/controldesign
if [ -e controldesign/baseline ]; then
  try "the installed tool without AVX2" env DOTNET_EnableAVX2=0 tools/controldesign
  try "the archive without AVX2" env -i DOTNET_EnableAVX2=0 controldesign/controldesign
fi

# The package for "any" has no drawing library for this platform, so the native package lends its own.
if [ -e "$feed/ControlDesign.Cli.any.$version.nupkg" ]; then
  unzip -q "$feed/ControlDesign.Cli.any.$version.nupkg" -d any
  cp controldesign/lib* any/tools/*/any
  try "the portable fallback" dotnet any/tools/*/any/ControlDesign.Cli.dll
fi

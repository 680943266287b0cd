#!/usr/bin/env bash
# Rewrites the list by which the native tool for linux-x64 is laid out: the methods that tuning the given designs runs, and then the data
# that those refer to. The list only affects speed, so it needs renewing only after much of that code has changed. Needs perf and objdump.
#
#   scripts/order-symbols.sh tests/Cases/designs/*.toml
set -euo pipefail
cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
list=src/ControlDesign.Cli/symbol-order.txt
tool=$work/ControlDesign.Cli

dotnet publish src/ControlDesign.Cli --configuration Release --runtime linux-x64 --verbosity quiet \
  -p:ToolKind=native -p:StripSymbols=false -p:PublishDir="$work/"

# The quickest designs gain most, so their methods come first. Each is sampled for a second.
for design in "$@"; do
  seconds=$("$tool" tune "$design" "$design" "$design" --json | tail -1 | grep -o '"seconds":[0-9.]*' || true)
  echo "${seconds#*:} $design"
done | sort -g | awk '$1 < 0.01 { print $2 }' | while read -r design; do
  mapfile -t copies < <(yes "$design" | head -5000)
  perf record --quiet --event cpu-clock --freq 10000 -g --output "$work/samples" -- timeout 1 "$tool" tune "${copies[@]}" --json \
    > /dev/null 2>&1 || true
  perf script --input "$work/samples" --fields ip,sym --no-demangle
done | awk -v RS= -v FS='\n' '/DesignRun__Tune|DesignFile__At/ && !/garbage_collect/ {
  for (i = NF; i > 0; i--) { split($i, frame, " "); if (++samples[frame[2]] == 2) print frame[2] }
}' > "$work/sampled"

objdump --disassemble --no-show-raw-insn --section __managedcode "$tool" | awk '
  NR == FNR { sampled[++count] = $0; wanted[$0]; next }
  />:$/ { method = substr($2, 2, length($2) - 3); if (method in wanted) managed[method]; next }
  method in wanted && /# [0-9a-f]+ <.*>$/ { name = substr($NF, 2); sub(/([+-]0x[0-9a-f]+)?>$/, "", name); data[method] = data[method] " " name }
  END {
    for (i = 1; i <= count; i++) if (sampled[i] in managed) print sampled[i]
    for (i = 1; i <= count; i++) for (j = split(data[sampled[i]], names, " "); j > 0; j--)
      if (names[j] !~ /^__Str_/ && !(names[j] in wanted) && !listed[names[j]]++) print names[j]
  }' "$work/sampled" - > $list
wc $list

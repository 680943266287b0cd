#!/usr/bin/env bash
# Tries the packages as a new user would. It clones the committed tree, packs it, deletes the clone, tries the tool, and then has a
# new console project and a single-file script each tune a design and draw its report. Nothing outside a temporary folder is changed.
set -euo pipefail

repository=$(git -C "$(dirname "$0")" rev-parse --show-toplevel)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

fail() { echo "try-packages: $*" >&2; exit 1; }

expect_report() {
  grep -q 'Every spec is met' "$1" && grep -q '<svg' "$1" || fail "$2 drew no report of a met design"
  echo "ok: $2"
}

# A version of its own and a package cache of its own keep out any earlier build; the usual cache still spares the downloads.
version=0.0.0-try.$$
cache=$(dotnet nuget locals global-packages --list | sed 's/^[^:]*: //')
[ ! -d "$cache" ] || export NUGET_FALLBACK_PACKAGES=$cache
export NUGET_PACKAGES=$work/cache DOTNET_NOLOGO=1

git clone --quiet "file://$repository" clone
clone/scripts/pack.sh -p:Version="$version" -p:RunAnalyzers=false -p:UseSharedCompilation=false -nodeReuse:false
mv clone/artifacts/packages feed
rm -rf clone

dependency=
for library in Sqp SemiInfinite ControlDesign ControlDesign.Reports; do
  package=feed/$library.$version
  unzip -l "$package.nupkg" "lib/*/$library.xml" > /dev/null || fail "$library has no XML docs"
  unzip -l "$package.snupkg" "lib/*/$library.pdb" > /dev/null || fail "$library has no symbols"
  [[ -z $dependency || $(unzip -p "$package.nupkg" "$library.nuspec") == *"id=\"$dependency\" version=\"[$version]\""* ]] ||
    fail "$library does not require the exact version of $dependency"
  dependency=$library
done
echo "ok: four libraries, with XML docs, symbols and exact versions of each other"

cat > nuget.config <<XML
<configuration><packageSources><add key="try-packages" value="$work/feed" /></packageSources></configuration>
XML

"$repository/scripts/try-tool.sh" "$work/feed"

program() {
  cat <<CSHARP
using ControlDesign;

var s = Tf.S;
var kp = new Parameter("kp", start: 0.1, min: 0);
var ki = new Parameter("ki", start: 0.01, min: 0);
var loop = new FeedbackLoop(plant: Tf.Delay(0.5) / (s + 1).Pow(3), controller: kp + ki / s);

var result = new Design(loop)
    .Require(Spec.MaxGain(loop.S, Gain.FromDecibels(3)))
    .Require(Spec.Step(loop.T, overshootPercent: 5))
    .Maximize(ki)
    .Tune();

result.WriteReport("$1");
CSHARP
}

dotnet new console --output project --no-restore > /dev/null
dotnet add project package ControlDesign.Reports --version "$version" > /dev/null
program project.html > project/Program.cs
dotnet run --project project --disable-build-servers
expect_report project.html "a new console project"

{ echo "#:package ControlDesign.Reports@$version"; program script.html; } > script.cs
dotnet run script.cs --disable-build-servers --artifacts-path "$work/script"
expect_report script.html "a single-file script"

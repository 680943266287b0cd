#!/usr/bin/env bash
# Builds what users install into artifacts/packages: the libraries, the tool's package for each platform, and an archive that needs no
# .NET. Native code can be built only for the platform at hand, which takes its C toolchain; the others get the tool for their .NET runtime.
#
#   scripts/pack.sh [--here | --quick] [MSBuild options]
#
# --here leaves out the other platforms. --quick also leaves out the libraries, and the build for processors without AVX2.
set -euo pipefail
cd "$(dirname "$0")/.."
export DOTNET_NOLOGO=1

extent=all
case ${1:-} in --here | --quick) extent=${1#--}; shift ;; esac
options=(--configuration Release --verbosity quiet "$@")
project=src/ControlDesign.Cli
property() { dotnet msbuild $project -p:ToolKind=index "-getProperty:$1" "${@:2}" | tr -d '\r'; }
pack() { dotnet pack $project "${options[@]}" "$@"; }

here=$(property NETCoreSdkPortableRuntimeIdentifier)
rm -rf artifacts/publish artifacts/packages

if [[ $extent != quick ]]; then
  for library in Sqp SemiInfinite ControlDesign ControlDesign.Reports; do
    dotnet pack "src/$library" "${options[@]}"
  done
fi

if [[ $extent == all ]]; then
  for platform in $(property ToolPackageRuntimeIdentifiers | tr ';' ' '); do
    [[ $platform == "$here" ]] || pack -p:ToolKind=managed --runtime "$platform"
  done
fi

baseline=
if [[ $extent != quick && $here == linux-x64 ]]; then
  dotnet publish $project "${options[@]}" -p:ToolKind=baseline --runtime "$here"
  baseline=$PWD/artifacts/publish/baseline-$here/ControlDesign.Cli
fi

pack -p:ToolKind=index
pack -p:ToolKind=native --runtime "$here" -p:BaselineTool="$baseline"

folder=artifacts/publish/controldesign
cp -R "artifacts/publish/native-$here" $folder
for program in "$folder"/ControlDesign.Cli*; do
  mv "$program" "${program/ControlDesign.Cli/controldesign}"
done
cp LICENSE src/ControlDesign.Reports/Font/OFL.txt $folder
tar -czf "artifacts/packages/controldesign-$(property Version "$@")-$here.tar.gz" -C artifacts/publish controldesign
du -k artifacts/packages/*.{nupkg,gz}

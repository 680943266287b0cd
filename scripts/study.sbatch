#!/bin/sh
# Runs a study as a Slurm job array, one shard a task. Submitted without --array, it finishes and merges them.
#
#   job=$(sbatch --parsable --array=1-20 study.sbatch design.toml results)
#   sbatch --dependency=afterany:$job study.sbatch design.toml results
#
# The design and the folder must be on a file system that the nodes share. Further arguments go to the tool, and must be
# the same in both submissions. Set CONTROLDESIGN if the tool is not on the PATH.
#SBATCH --job-name=controldesign
#SBATCH --cpus-per-task=1
set -eu

if [ $# -lt 2 ]; then
  echo "usage: sbatch [--array=1-N] study.sbatch DESIGN.toml FOLDER [OPTION...]" >&2
  exit 2
fi

design=$1 folder=$2
shift 2
if [ -n "${SLURM_ARRAY_TASK_ID:-}" ]; then
  set -- --shard "$((SLURM_ARRAY_TASK_ID - SLURM_ARRAY_TASK_MIN + 1))/$((SLURM_ARRAY_TASK_MAX - SLURM_ARRAY_TASK_MIN + 1))" "$@"
fi

threads=${SLURM_CPUS_PER_TASK:-1}
for option; do
  case $option in --threads | --threads[=:]*) threads= ;; esac
done
exec "${CONTROLDESIGN:-controldesign}" study "$design" --out "$folder" ${threads:+--threads "$threads"} "$@"

#!/bin/bash
# Usage: sbatch riverbed.sbatch CASE.json [OPTION...]
# Solves a case. Shortly before the time limit it saves a checkpoint, and queues itself again to go on from it.
#SBATCH --job-name=riverbed
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=32
#SBATCH --cpus-per-task=1
#SBATCH --time=01:00:00
#SBATCH --signal=USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

# Load the MPI that Riverbed was built with here, for example: module load openmpi

# A job keeps its number when it is queued again. The folder must be one that all nodes share.
out=out/$(basename "$1" .json)-$SLURM_JOB_ID
# A set-up that never fits in the time limit must not go round for ever.
most_restarts=10

arguments=("$@" --out "$out" --threads "${SLURM_CPUS_PER_TASK:-1}")
[[ ! -f $out/checkpoint.bin ]] || arguments+=(--resume)

# `srun --mpi=list` shows what the site has: Open MPI needs pmix, and MPICH and its relatives pmi2.
status=0
srun --mpi=pmix --kill-on-bad-exit --cpus-per-task="${SLURM_CPUS_PER_TASK:-1}" riverbed run "${arguments[@]}" ||
    status=$?

if ((status == 5 && ${SLURM_RESTART_COUNT:-0} < most_restarts)); then
    scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"

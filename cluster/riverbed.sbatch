#!/bin/bash
# Usage: sbatch riverbed.sbatch CASE.json [OPTION...]
# Solves a case. Shortly before the time limit, the job writes a checkpoint and requeues itself to resume from
# it.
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

# A requeued job keeps its id, and so finds its checkpoint in this folder. All nodes must share the folder.
out=out/$(basename "$1" .json)-$SLURM_JOB_ID
# If the set-up alone exceeds the time limit, the job would otherwise be requeued for ever.
most_restarts=10

arguments=("$@" --out "$out" --threads "${SLURM_CPUS_PER_TASK:-1}")
[[ ! -f $out/checkpoint.bin ]] || arguments+=(--resume)

# The program leaves this file when a signal has stopped it and a checkpoint is written.
marker=$out/stopped-by-signal
rm -f "$marker"

# `srun --mpi=list` shows the site's choices. Open MPI needs pmix; MPICH and its derivatives need pmi2.
status=0
srun --mpi="${SLURM_MPI_TYPE:-pmix}" --kill-on-bad-exit --cpus-per-task="${SLURM_CPUS_PER_TASK:-1}" \
    riverbed run "${arguments[@]}" || status=$?
echo "srun ended with status $status" >&2

# Status 5 means the same as the marker, but a stop during the set-up aborts the ranks, and srun may then report 137.
[[ ! -f $marker ]] || status=5
if ((status == 5 && ${SLURM_RESTART_COUNT:-0} < most_restarts)); then
    scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"

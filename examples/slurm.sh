#!/bin/bash
# Runs a case through as many jobs as it takes:  sbatch slurm.sh runnel-twophase case.yaml [options]
# Each job saves five minutes before its limit and puts itself back in the queue. A failed run is not requeued.
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=32
#SBATCH --time=04:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

out=$(basename "${2%.*}").out
end=${SLURM_JOB_END_TIME:-$(date -d "$(squeue --noheader --jobs "$SLURM_JOB_ID" --format %e)" +%s)}

srun "$@" -output_dir "$out" -restart auto -wall_time $((end - $(date +%s) - 300))

if grep -q '"status": "stopped"' "$out/summary.json"; then
  scontrol requeue "$SLURM_JOB_ID"
fi

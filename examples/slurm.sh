#!/bin/bash
# Runs a case through as many jobs as it takes:  sbatch slurm.sh runnel-twophase case.yaml [options]
# Each job saves shortly before its time limit and puts itself back in the queue. A run that has finished, has failed
# or has reached a limit of its own, such as ts.max_steps, is not requeued.
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=32
#SBATCH --time=04:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

# The plain number of one task of an array may stand for all its tasks.
job=$SLURM_JOB_ID
if [[ -n ${SLURM_ARRAY_TASK_ID:-} ]]; then
  job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID
fi

# Slurm gives the job's end from version 23.02 on. Before, squeue has a date, or a word such as NONE for no limit.
end=${SLURM_JOB_END_TIME:-0}
if ((end <= 0)); then
  shown=$(TZ=UTC SLURM_TIME_FORMAT=standard squeue --noheader --jobs "$job" --format %e)
  if [[ $shown == [0-9]* ]]; then
    end=$(TZ=UTC date -d "$shown" +%s)
  fi
fi

# A fifth of the time, and five minutes at most, is left for starting and ending the processes.
options=(-checkpoint_resume true)
if ((end > 0)) && [[ " $* " != *" -wall_time "* ]]; then
  left=$((end - $(date +%s)))
  margin=$((left / 5 < 300 ? left / 5 : 300))
  options+=(-wall_time $((left > 0 ? left - margin : 0)))
fi

log=$(mktemp)
trap 'rm -f "$log"' EXIT
srun "$@" "${options[@]}" | tee "$log"

# Runnel says this when it stops for wall_time or for a signal. srun --label puts the rank in front.
if grep -Eq '^( *[0-9]+: )?Interrupted' "$log"; then
  scontrol requeue "$job"
fi

#!/usr/bin/env bash
# One shard of a sweep for each task of a job array. Number the tasks from 0, without gaps.
#
#   sbatch --array=0-15 tools/slurm/sweep.sbatch CASE [KEY=VALUE ...]
#   compacton merge results/NAME.shard-*-of-16 --out results/NAME
#
#SBATCH --cpus-per-task=8
#SBATCH --time=04:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@120

# To run some tasks again with a smaller --array, set SHARDS to the first count.
# For floquet, lyapunov or waves, set STUDY to that name.
compacton "${STUDY:-run}" "$@" --shard "$SLURM_ARRAY_TASK_ID/${SHARDS:-$SLURM_ARRAY_TASK_COUNT}" \
  --threads "$SLURM_CPUS_PER_TASK" &
sweep=$!

# Slurm sends USR1 two minutes before the time limit. The sweep then checkpoints and exits.
out_of_time=
trap 'out_of_time=yes; kill -TERM $sweep' USR1
trap 'kill -TERM $sweep' TERM
wait $sweep
wait $sweep # A signal cuts the first wait short.
status=$?

if [[ $out_of_time && $status == 143 ]]; then
  # One task has the id of the whole array as its SLURM_JOB_ID.
  scontrol requeue "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"
fi
exit $status

#!/bin/bash
# Runs a case over as many time slots as it takes.
#
#     sbatch [--nodes=N --time=T ...] requeue.sbatch CASE.ini OUTPUT [--set section.key=value]...
#
# Slurm sends SIGUSR1 to the ranks five minutes before the limit. ressac then writes a checkpoint
# and exits with 75, and the job puts itself back in the queue. Set output.checkpoint_every too, so
# that a node's failure costs no more than that.
#
#SBATCH --job-name=ressac
#SBATCH --nodes=1
#SBATCH --ntasks-per-node=32
#SBATCH --time=04:00:00
#SBATCH --signal=USR1@300
#SBATCH --requeue
#SBATCH --open-mode=append

set -u

# Load here the modules that ressac was built with.

if (($# < 2)); then
    echo "usage: sbatch requeue.sbatch CASE.ini OUTPUT [options of ressac run]" >&2
    exit 2
fi
case_file=$1
output=$2
shift 2

options=(--output "$output")
if [[ -e $output/checkpoint.h5 ]]; then
    options+=(--restart)
fi

srun "${RESSAC:-ressac}" run "$case_file" "${options[@]}" "$@"
status=$?

if ((status == 75)); then
    exec scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"

"""The example script under a real Slurm, on one node in a network namespace of its own."""

import os
import re
import subprocess
from pathlib import Path

import pytest

from program import PROGRAM, ROOT, compacton, outcome

CONFIGURATION = """
ClusterName=test
SlurmctldHost={host}(127.0.0.2)
AuthInfo=socket={here}/munge.socket
SlurmUser=root
StateSaveLocation={here}/saved
SlurmdSpoolDir={here}/spool
SlurmctldPidFile={here}/controller.pid
SlurmdPidFile={here}/node.pid
SlurmctldLogFile={here}/controller.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=requeue_delay=1
NodeName={host} NodeAddr=127.0.0.2 CPUs=2
PartitionName=all Nodes=ALL Default=YES
"""

# An updated task gets a job id of its own. The other keeps the array's, and has too little time.
SCRIPT = """
ip link set lo up
ip address add 127.0.0.2/8 dev lo
mungekey --create --keyfile key
munged --force --key-file key --socket munge.socket --pid-file munge.pid --log-file munge.log \
  --seed-file seed
slurmctld && slurmd
trap 'scontrol shutdown; kill $(cat munge.pid)' EXIT
until sinfo -h -o %t | grep -q idle; do sleep 1; done
job=$(sbatch --parsable --hold --array=0-1 --cpus-per-task=1 --time=1 --signal=B:USR1@60 "$@")
scontrol update jobid=${job}_0 timelimit=10
scontrol release $job
until [[ -e stopped && $(squeue -h -j ${job}_1 -o %T) == PENDING ]]; do sleep 1; done
scontrol update jobid=${job}_1 timelimit=10 starttime=now
touch go
while [[ $(squeue -h) ]]; do sleep 1; done
"""

# Holds each sweep once it has a checkpoint, so that the test needs no minutes of computing.
WRAPPER = f"""#!/bin/bash
echo "start $SLURM_ARRAY_TASK_ID ${{SLURM_RESTART_COUNT:-0}}" >> starts
[[ $SLURM_JOB_ID != "$SLURM_ARRAY_JOB_ID" ]] || echo $SLURM_ARRAY_TASK_ID > namesake
{PROGRAM} "$@" --checkpoint-every 0.01 &
sweep=$!
trap 'kill -TERM $sweep; kill -CONT $sweep; wait $sweep; s=$?; touch stopped; exit $s' TERM
until compgen -G "results/*shard-$SLURM_ARRAY_TASK_ID-*/state/checkpoints/r*"; do sleep 0.01; done
kill -STOP $sweep
until [[ -e go ]]; do sleep 0.1; done
kill -CONT $sweep
wait $sweep
"""


@pytest.mark.slow
@pytest.mark.skipif(os.geteuid() != 0, reason="Slurm needs root")
def test_only_the_task_that_runs_out_of_time_is_requeued(unbroken):
    here = Path.cwd()
    Path("slurm.conf").write_text(CONFIGURATION.format(host=os.uname().nodename, here=here))
    Path("compacton").write_text(WRAPPER)
    Path("compacton").chmod(0o755)
    environment = {"SLURM_CONF": f"{here}/slurm.conf", "PATH": f"{here}:{os.environ['PATH']}"}
    job = [ROOT / "tools/slurm/sweep.sbatch", "long.toml"]
    command = ["unshare", "-n", "bash", "-euc", SCRIPT, "slurm", *job]
    subprocess.run(command, env={**os.environ, **environment}, check=True, timeout=500)
    starts = re.findall(r"start (\d \d)", Path("starts").read_text())
    assert sorted(starts) == ["0 0", "1 0", "1 1"]
    assert Path("namesake").read_text() == "1\n"
    compacton("merge", *Path("results").iterdir(), "--out", "merged")
    assert outcome("merged") == unbroken

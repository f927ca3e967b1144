#!/bin/bash
# Runs a command beside a one-node Slurm of its own, in a network namespace that has only loopback.
# Usage: with_slurm.sh COMMAND...      Exits with 77 if this user or machine cannot do that.
set -euo pipefail
PATH=$PATH:/usr/sbin:/sbin

if [[ ${1:-} != --inside ]]; then
  for program in slurmctld slurmd sbatch munged ip unshare; do
    command -v "$program" > /dev/null || exit 77
  done
  if ((EUID != 0)) || ! unshare --net true 2> /dev/null; then exit 77; fi
  exec unshare --net "$0" --inside "$@"
fi
shift

ip link set lo up
# Name look-ups fail while 127.0.0.1 is the only address.
ip address add 127.0.0.2/8 dev lo

folder=$(mktemp -d)
chmod 755 "$folder"
mkdir "$folder/state" "$folder/spool"
daemons=()
# shellcheck disable=SC2317  # called by the trap
stop() {
  scancel --signal=KILL --full --me 2> /dev/null || true
  scancel --me 2> /dev/null || true
  kill "${daemons[@]}" 2> /dev/null || true
  wait
  rm -rf "$folder"
}
trap stop EXIT

host=$(hostname -s)
export SLURM_CONF=$folder/slurm.conf
cat > "$SLURM_CONF" << EOF
ClusterName=test
SlurmctldHost=$host(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$folder/munge.socket,cred_expire=5
StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/spool
SlurmctldPidFile=$folder/slurmctld.pid
SlurmdPidFile=$folder/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_min_interval=0,sched_interval=1
SlurmdParameters=config_overrides
MaxArraySize=3
MaxJobCount=200
NodeName=$host NodeAddr=127.0.0.1 CPUs=2
PartitionName=short Nodes=$host Default=YES State=UP
EOF

(umask 077 && head -c 128 /dev/urandom > "$folder/munge.key")
munged --foreground --force --key-file="$folder/munge.key" --socket="$folder/munge.socket" \
  --pid-file="$folder/munge.pid" --seed-file="$folder/munge.seed" &> "$folder/munged.log" &
daemons+=($!)
for _ in {1..100}; do [[ -S $folder/munge.socket ]] || sleep 0.1; done
slurmctld -D &> "$folder/slurmctld.log" &
daemons+=($!)
slurmd -D &> "$folder/slurmd.log" &
daemons+=($!)

for _ in {1..300}; do
  if [[ $(sinfo --noheader --format=%t 2> /dev/null) == idle ]]; then
    "$@"
    exit
  fi
  sleep 0.1
done
tail "$folder"/*.log >&2
exit 1

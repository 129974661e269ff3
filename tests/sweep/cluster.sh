#!/bin/bash
# A Slurm of one node, in the folder $1, until standard input is closed.
# Start it with `unshare --net`: in a network of its own, nobody else can reach its ports.
set -eu
cd "$1"
PATH=$PATH:/usr/sbin

ip link set lo up
# Slurm cannot resolve 127.0.0.1 while the loopback is the only interface with an address.
ip link add near type veth peer name far
ip address add 10.99.0.1/24 dev near
ip link set near up
ip link set far up

mkdir state spool
export SLURM_CONF=$PWD/slurm.conf
cat >"$SLURM_CONF" <<END
ClusterName=simlens
SlurmctldHost=localhost
SlurmUser=root
AuthInfo=socket=$PWD/munge.socket
StateSaveLocation=$PWD/state
SlurmdSpoolDir=$PWD/spool
SlurmctldPidFile=$PWD/slurmctld.pid
SlurmdPidFile=$PWD/slurmd.pid
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1
MaxArraySize=3
NodeName=node NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000
PartitionName=main Nodes=node Default=YES State=UP
PartitionName=closed Nodes=node State=DOWN
END

daemons=()
finish() {
  scancel --user=root || true
  for _ in {1..50}; do
    [ -z "$(squeue --noheader)" ] && break
    sleep 0.1
  done
  kill "${daemons[@]}"
  wait
}
trap finish EXIT

mungekey --create --keyfile="$PWD/munge.key"
munged --foreground --key-file="$PWD/munge.key" --socket="$PWD/munge.socket" \
  --pid-file="$PWD/munge.pid" --seed-file="$PWD/munge.seed" &>munged.log &
daemons+=($!)
for _ in {1..100}; do
  [ -S munge.socket ] && break
  sleep 0.1
done
slurmctld -D &>slurmctld.log &
daemons+=($!)
slurmd -D -N node &>slurmd.log &
daemons+=($!)

for _ in {1..120}; do
  if [ "$(sinfo --noheader --partition=main --format=%t)" = idle ]; then
    echo ready
    read -r || true
    exit
  fi
  sleep 0.25
done
tail ./*.log >&2
exit 1

# shellcheck shell=bash
# Debian's Slurm as a cluster of one node, for scripts/check-slurm, which sources this file.

# Installs Slurm. Debian starts a package's daemon at once and at every boot, so that is undone for each new one.
install_slurm() {
    local daemon new=()
    for daemon in slurmd slurmctld munged; do
        [[ -x /usr/sbin/$daemon ]] || new+=("${daemon/munged/munge}")
    done
    scripts/install-packages slurm-wlm munge iproute2 procps python3
    for daemon in "${new[@]}"; do
        if [[ -d /run/systemd/system ]]; then
            systemctl disable --now "$daemon"
        else
            service "$daemon" stop && update-rc.d "$daemon" disable
        fi
    done
}

# Runs a command with a network, a host name, mounts and process ids of its own. When it or this script ends, the
# kernel ends every process that it has started.
isolated() {
    setpriv --pdeathsig KILL unshare --net --uts --ipc --pid --mount-proc --kill-child "$@"
}

# Usage: wait_until DESCRIPTION COMMAND...
# The limit is only a guard against hangs.
wait_until() {
    local description=$1 deadline=$((SECONDS + 600))
    shift
    until "$@"; do
        ((SECONDS < deadline)) || fail "timed out before $description"
        sleep 0.05
    done
}

fail() {
    echo "error: $*" >&2
    exit 1
}

node_is_idle() {
    [[ $(sinfo --noheader --format %T 2>/dev/null) == idle ]]
}

# Usage: start_slurm FOLDER
# To be called within `isolated`. The configuration, the key, the state and the logs are all in that folder.
start_slurm() {
    local folder=$1
    hostname localhost
    ip link set lo up
    # Slurm resolves names with AI_ADDRCONFIG, which needs an address other than 127.0.0.1.
    ip address add 127.0.0.2/8 dev lo
    # These hide the sockets of the host's own daemons, and take with them whatever a killed rank leaves behind.
    mount -t tmpfs tmpfs /run
    mount -t tmpfs tmpfs /dev/shm
    mkdir -p "$folder"/{state,spool,tmp}

    cat >"$folder/slurm.conf" <<CONFIGURATION
ClusterName=check
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
# A requeued job waits until its credential has expired, by default for two minutes.
AuthInfo=socket=/run/munge.socket,cred_expire=5
StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/spool
TmpFS=$folder/tmp
SlurmctldPidFile=/run/slurmctld.pid
SlurmdPidFile=/run/slurmd.pid
SlurmctldLogFile=$folder/slurmctld.log
SlurmdLogFile=$folder/slurmd.log
MailProg=/bin/true
MpiDefault=none
# No plug-in that would change the host's control groups.
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=4
PartitionName=all Nodes=localhost Default=YES
CONFIGURATION
    echo CgroupPlugin=cgroup/v1 >"$folder/cgroup.conf"
    export SLURM_CONF=$folder/slurm.conf TMPDIR=$folder/tmp

    mungekey --create --keyfile "$folder/munge.key"
    munged --force --key-file "$folder/munge.key" --socket /run/munge.socket --pid-file /run/munged.pid \
        --seed-file /run/munged.seed --log-file "$folder/munged.log"
    slurmctld
    slurmd -N localhost
    wait_until "the node came up" node_is_idle
}

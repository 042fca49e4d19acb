#!/bin/bash
# Runs one whole enumeration, with a coordinator on the first node and a worker on every node:
#
#     sbatch --nodes 8 --time 4:00:00 enumerate.sbatch data.csv -L 4 --lambda 1/10
#
# The arguments are those of `relu-minima submit`. Near its time limit the job requeues itself and goes on, as it
# does after preemption. After any other stop, the same command resumes the run.
#
# RELU_MINIMA_PROGRAM  the program, if it is not on the path
# RELU_MINIMA_STATE    a directory that all nodes see, for the store, the credentials and result.json
# RELU_MINIMA_DB       a postgres:// URL, to use in place of SQLite
#
#SBATCH --job-name=relu-minima
#SBATCH --ntasks-per-node=1
#SBATCH --exclusive
#SBATCH --no-kill
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@60

set -euo pipefail

readonly program=${RELU_MINIMA_PROGRAM:-relu-minima}
readonly worker_starts=5

# Each command line has its own directory, because two machines must not open one SQLite file.
state=$(realpath --canonicalize-missing "${RELU_MINIMA_STATE:-relu-minima-$(cksum <<<"$*" | cut -d' ' -f1)}")
readonly state
export RELU_MINIMA_TOKEN_FILE=$state/credentials/token RELU_MINIMA_TLS=$state/credentials

claim_state() {
    mkdir -p "$state"
    exec 9>"$state/lock"
    local code=0
    flock --wait 30 --conflict-exit-code 99 9 || code=$?
    if ((code == 99)); then
        echo "another job is using $state" >&2
        exit 1
    fi
    [[ -e $state/credentials/cert.pem ]] || "$program" credentials "$state/credentials" --host "$(hostname)"
}

start_coordinator() {
    local url
    exec 8< <(exec "$program" coordinator --db "${RELU_MINIMA_DB:-$state/runs.db}" \
        --listen "${RELU_MINIMA_LISTEN:-0.0.0.0:0}")
    coordinator=$!
    read -r url <&8
    export RELU_MINIMA_COORDINATOR=https://$HOSTNAME:${url##*:}
    cat >"$state/env" <<EOF
export RELU_MINIMA_COORDINATOR=$RELU_MINIMA_COORDINATOR
export RELU_MINIMA_TOKEN_FILE=${RELU_MINIMA_TOKEN_FILE@Q} RELU_MINIMA_TLS=${RELU_MINIMA_TLS@Q}
EOF
    echo "to watch: source $state/env && relu-minima status --watch"
}

start_workers() {
    # Recent releases of srun do not inherit the allocation's --cpus-per-task.
    srun ${SLURM_CPUS_PER_TASK:+--cpus-per-task="$SLURM_CPUS_PER_TASK"} --no-kill --kill-on-bad-exit=0 --wait=0 \
        "$program" worker 9>&- &
    workers=$!
}

# The workers stop first, so that they can hand their jobs back.
stop() {
    trap '' TERM USR1
    if [[ -v workers ]]; then
        scancel --signal=TERM "$SLURM_JOB_ID" || true
        timeout 15 tail --sleep-interval=0.1 --pid="$workers" -f /dev/null || true
    fi
    kill ${waiter:+"$waiter"} "$coordinator" 2>/dev/null || true
    wait "$coordinator" || true
    trap - EXIT
}

requeue() {
    echo "the time limit is near; requeueing"
    stop
    scontrol requeue "$SLURM_JOB_ID"
    exit 1
}

wait_for_run() {
    local starts=0
    "$program" wait "$run" &
    waiter=$!
    while kill -0 "$waiter" 2>/dev/null; do
        if ! kill -0 "$coordinator" 2>/dev/null; then
            echo "the coordinator died; submit the same command to resume" >&2
            exit 1
        elif ! kill -0 "${workers:-}" 2>/dev/null; then
            if ((++starts > worker_starts)); then
                echo "the workers keep dying; see above, then submit the same command to resume" >&2
                exit 1
            fi
            start_workers
        fi
        sleep 1
    done
}

claim_state
start_coordinator
trap stop EXIT
trap 'exit 1' TERM
trap requeue USR1
run=$("$program" submit "$@")
wait_for_run

# An incomplete result is kept too, but never under the name of a complete one.
if "$program" result "$run" --json >"$state/incomplete.json"; then
    mv "$state/incomplete.json" "$state/result.json"
    echo "the result is in $state/result.json"
fi
"$program" result "$run"

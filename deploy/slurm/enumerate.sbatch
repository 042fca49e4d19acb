#!/bin/bash
# Runs one whole enumeration, with a coordinator on the first node and a worker on every node:
#
#     sbatch --nodes 8 --time 4:00:00 enumerate.sbatch data.csv -L 4 --lambda 1/10
#
# The arguments are those of `relu-minima submit`. Near its time limit the job requeues itself and goes on, as it
# does after preemption, unless the whole allocation solved nothing. After any stop, the same command resumes the run.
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

# The file in which a job notes its run. Clusters that share a file system may repeat each other's job numbers.
job_note=job-$SLURM_JOB_ID-$(cksum <<<"${SLURM_CLUSTER_NAME:-} $*" | cut -d' ' -f1)
readonly job_note

# A run's id is a hash of its data and flags. A throwaway store gives it.
identify_run() {
    local scratch code=0
    scratch=$(mktemp -d)
    "$program" submit "$@" --db "$scratch/probe.db" || code=$?
    rm -rf "$scratch"
    return "$code"
}

# Each run has its own directory, because two machines must not open one SQLite file.
choose_state() {
    # The first release named the directory after the arguments. That is still used if its store mentions the run.
    local by_arguments
    by_arguments=relu-minima-$(cksum <<<"$*" | cut -d' ' -f1)
    if [[ -n ${RELU_MINIMA_STATE:-} ]]; then
        echo "$RELU_MINIMA_STATE"
    elif grep -qs "$run" "$by_arguments"/runs.db*; then
        echo "$by_arguments"
    else
        echo "relu-minima-$run"
    fi
}

# Sets run and state. A requeued job goes on with the run that it began, even if the data file has changed since.
find_run() {
    local note
    for note in "${RELU_MINIMA_STATE:-.}/$job_note" relu-minima-*/"$job_note"; do
        if ((${SLURM_RESTART_COUNT:-0} > 0)) && [[ -s $note ]]; then
            run=$(<"$note") state=$(realpath "$(dirname "$note")") is_submitted=1
            return
        fi
    done
    run=$(identify_run "$@")
    state=$(realpath --canonicalize-missing "$(choose_state "$@")")
}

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
    export RELU_MINIMA_TOKEN_FILE=$state/credentials/token RELU_MINIMA_TLS=$state/credentials
}

# A result that is already in the directory may be of other data, and must not pass for this run's.
submit_run() {
    [[ ! -e $state/result.json ]] || mv --backup=numbered "$state/result.json" "$state/earlier-result.json"
    if [[ $("$program" submit "$@") != "$run" ]]; then
        echo "run $run was not submitted; if the data file was changing, submit the job again" >&2
        exit 1
    fi
    echo "$run" >"$state/$job_note"
}

start_coordinator() {
    local url
    exec 8< <(exec "$program" coordinator --db "${RELU_MINIMA_DB:-$state/runs.db}" \
        --listen "${RELU_MINIMA_LISTEN:-0.0.0.0:0}")
    coordinator=$!
    read -r url <&8
    # Slurm sets $HOSTNAME to its own name for the node, which need not resolve.
    RELU_MINIMA_COORDINATOR=https://$(hostname):${url##*:}
    export RELU_MINIMA_COORDINATOR
    cat >"$state/env" <<EOF
export RELU_MINIMA_COORDINATOR=$RELU_MINIMA_COORDINATOR
export RELU_MINIMA_TOKEN_FILE=${RELU_MINIMA_TOKEN_FILE@Q} RELU_MINIMA_TLS=${RELU_MINIMA_TLS@Q}
EOF
    echo "to watch: source $state/env && relu-minima status --watch"
}

start_workers() {
    # Recent releases of srun do not inherit the allocation's --cpus-per-task. They do inherit its --export, which
    # would keep the coordinator's address and token from the workers.
    srun ${SLURM_CPUS_PER_TASK:+--cpus-per-task="$SLURM_CPUS_PER_TASK"} --no-kill --kill-on-bad-exit=0 --wait=0 \
        --export=ALL "$program" worker --run "$run" 9>&- &
    workers=$!
}

stop_workers() {
    trap '' TERM USR1
    if [[ -v workers ]]; then
        scancel --signal=TERM "$SLURM_JOB_ID" || true
        timeout 15 tail --sleep-interval=0.1 --pid="$workers" -f /dev/null || true
        unset workers
    fi
}

# The workers stop first, so that they can hand their jobs back.
stop() {
    stop_workers
    kill ${waiter:+"$waiter"} "$coordinator" 2>/dev/null || true
    wait "$coordinator" || true
    trap - EXIT
}

# Lines that change whenever a partition is solved or set aside, the merge ends, or a polynomial is stored.
progress() {
    "$program" status "$run" --json | grep -E '"(state|remaining|failed|done)":'
}

requeue() {
    stop_workers
    local progress_now
    progress_now=$(progress) || progress_now=$progress_at_start
    if [[ $progress_now == "$progress_at_start" ]]; then
        "$program" status "$run" || true
        echo "this whole allocation solved nothing, so the job is not requeued. Unless an error above says otherwise," \
            "a partition, the merge or a polynomial takes longer than --time. Submit the same command with a longer --time, or" \
            "with RELU_MINIMA_TIME_LIMIT=SECONDS to set such partitions aside" >&2
        exit 1
    fi
    echo "the time limit is near; requeueing"
    stop
    scontrol requeue "$SLURM_JOB_ID"
    exit 1
}

# Keeps the workers going until the process $1 has ended. A command in the foreground would hold up the signals.
attend() {
    local starts=0
    waiter=$1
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

trap 'echo "the time limit is near, and the run has not even started; raise --time" >&2; exit 1' USR1
find_run "$@"
claim_state
start_coordinator
trap stop EXIT
trap 'exit 1' TERM
[[ -v is_submitted ]] || submit_run "$@"
progress_at_start=$(progress)
trap requeue USR1
"$program" wait "$run" &
attend $!

# This waits for the polynomials, which the workers compute after the list is complete.
"$program" result "$run" --json >"$state/incomplete.json" &
attend $!

# An incomplete result is kept too, but never under the name of a complete one.
if wait "$waiter"; then
    mv "$state/incomplete.json" "$state/result.json"
    echo "the result is in $state/result.json"
fi
"$program" result "$run"

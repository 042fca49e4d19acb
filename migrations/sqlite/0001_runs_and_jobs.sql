-- Times are milliseconds since 1970 on the database's clock.

CREATE TABLE runs (
    id               TEXT NOT NULL PRIMARY KEY,
    state            TEXT NOT NULL,
    error            TEXT,
    -- Raised by each retry, so that a merge begun before it cannot end the run.
    round            INTEGER NOT NULL DEFAULT 0,
    submitted_at     INTEGER NOT NULL,
    ended_at         INTEGER,
    -- JSON: the size of the problem, which never changes.
    plan             TEXT NOT NULL,
    -- JSON: sums over the jobs that have ended, which are not kept.
    totals           TEXT NOT NULL
);
CREATE INDEX runs_by_state ON runs (state);

CREATE TABLE specs (
    run              TEXT NOT NULL PRIMARY KEY REFERENCES runs ON DELETE CASCADE,
    problem          TEXT NOT NULL,
    no_screen        BOOLEAN NOT NULL,
    stationary       BOOLEAN NOT NULL,
    fingerprint      TEXT NOT NULL
);

-- The ranks that are neither solved nor set aside, as disjoint ranges. A job with a token is leased.
CREATE TABLE jobs (
    run              TEXT NOT NULL REFERENCES runs ON DELETE CASCADE,
    start_rank       INTEGER NOT NULL,
    end_rank         INTEGER NOT NULL CHECK (end_rank > start_rank),
    -- Attempts in which the solver failed, and attempts that were lost with their worker.
    failed           INTEGER NOT NULL,
    lost             INTEGER NOT NULL,
    token            INTEGER,
    worker           TEXT,
    expires_at       INTEGER,
    PRIMARY KEY (run, start_rank)
);
CREATE INDEX jobs_pending ON jobs (run, start_rank) WHERE token IS NULL;
CREATE UNIQUE INDEX jobs_by_token ON jobs (token) WHERE token IS NOT NULL;

-- The partitions that were set aside.
CREATE TABLE failures (
    run              TEXT NOT NULL REFERENCES runs ON DELETE CASCADE,
    rank             INTEGER NOT NULL,
    cells            TEXT NOT NULL,
    attempts         INTEGER NOT NULL,
    cause            TEXT NOT NULL,
    PRIMARY KEY (run, rank)
);

-- Numbered from 0 in order of arrival.
CREATE TABLE candidates (
    run              TEXT NOT NULL REFERENCES runs ON DELETE CASCADE,
    number           INTEGER NOT NULL,
    json             BLOB NOT NULL,
    PRIMARY KEY (run, number)
);

-- The result file, in parts numbered from 0.
CREATE TABLE results (
    run              TEXT NOT NULL REFERENCES runs ON DELETE CASCADE,
    number           INTEGER NOT NULL,
    total_bytes      INTEGER NOT NULL,
    json             BLOB NOT NULL,
    PRIMARY KEY (run, number)
);

CREATE TABLE workers (
    id               TEXT NOT NULL PRIMARY KEY,
    name             TEXT NOT NULL,
    host             TEXT NOT NULL,
    pid              INTEGER NOT NULL,
    threads          INTEGER NOT NULL,
    seen_at          INTEGER NOT NULL,
    expires_at       INTEGER NOT NULL
);

-- From here on a candidate may lack its polynomial, and a stored result has none. They are added as it is read.

-- The exact forms that were asked for after the search. `support` is a checksum of the faces.
CREATE TABLE polynomials (
    run              TEXT NOT NULL REFERENCES runs ON DELETE CASCADE,
    support          INTEGER NOT NULL,
    json             BLOB NOT NULL,
    checksum         INTEGER NOT NULL,
    PRIMARY KEY (run, support)
);

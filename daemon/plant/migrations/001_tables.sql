-- Values are in SI base units. NULL stands for "no value" and "no limit".
-- There are no foreign keys: one function writes all rows of a run together, and with them a new
-- month could not be attached without stopping every other station.

CREATE SCHEMA lcm_months;
COMMENT ON SCHEMA lcm_months IS 'The monthly partitions of the tables in lcm.';

CREATE TABLE lcm.recipes (
    sha256 text PRIMARY KEY,
    body   text NOT NULL
);
COMMENT ON TABLE lcm.recipes IS 'Each recipe as it was run, once.';

CREATE TABLE lcm.setups (
    sha256 text PRIMARY KEY,
    body   jsonb NOT NULL
);
COMMENT ON TABLE lcm.setups IS
    'The lists that most runs share: instruments, intervals, assumptions and not_measured.';

CREATE TABLE lcm.runs (
    uuid             uuid NOT NULL,
    day              date NOT NULL,
    started_at       timestamptz NOT NULL,
    plant_time       timestamptz NOT NULL,
    received_at      timestamptz NOT NULL,
    clock_offset     double precision,
    duration         double precision,
    station_run      bigint NOT NULL,
    simulated        boolean NOT NULL,
    serial           text NOT NULL,
    panel            text NOT NULL,
    plan             text NOT NULL,
    verdict          text NOT NULL CHECK (verdict IN ('pass', 'fail', 'error', 'aborted')),
    reason           text,
    lot              text,
    operator         text,
    station          text,
    slot             text,
    software_version text,
    sent_by          text NOT NULL,
    recipe_sha256    text,
    setup_sha256     text NOT NULL,
    warnings         jsonb,
    route            jsonb,
    simulation       jsonb,
    -- A key must hold the partition's column. A run's day never changes, so a UUID still fits once.
    PRIMARY KEY (uuid, day)
) PARTITION BY RANGE (day);
CREATE INDEX ON lcm.runs (serial);
CREATE INDEX ON lcm.runs (day, station);

COMMENT ON TABLE lcm.runs IS 'One row a run that has ended, on any station.';
COMMENT ON COLUMN lcm.runs.day IS 'The UTC date of started_at. Filter by it to read few partitions.';
COMMENT ON COLUMN lcm.runs.started_at IS 'By the station''s clock.';
COMMENT ON COLUMN lcm.runs.plant_time IS
    'started_at, corrected if the station''s clock was over a minute off. It orders a unit''s runs.';
COMMENT ON COLUMN lcm.runs.clock_offset IS
    'Seconds by which started_at is too early. NULL if the station rebooted before it sent the run.';
COMMENT ON COLUMN lcm.runs.station_run IS 'The run''s id on its station.';
COMMENT ON COLUMN lcm.runs.simulated IS 'Made on the virtual bench: no real panel was tested.';
COMMENT ON COLUMN lcm.runs.sent_by IS 'The database user that sent the run.';

CREATE TABLE lcm.steps (
    run      uuid NOT NULL,
    day      date NOT NULL,
    step     integer NOT NULL,
    start    double precision,
    duration double precision,
    name     text,
    verdict  text,
    reason   text
) PARTITION BY RANGE (day);
CREATE INDEX ON lcm.steps (run);
COMMENT ON TABLE lcm.steps IS 'The steps of each run, counted from 1. Join on run and day.';

CREATE TABLE lcm.measurements (
    run         uuid NOT NULL,
    day         date NOT NULL,
    step        smallint NOT NULL,
    position    smallint NOT NULL,
    value       double precision,
    uncertainty double precision,
    min         double precision,
    max         double precision,
    step_name   text,
    name        text NOT NULL,
    unit        text,
    verdict     text,
    section     text,
    note        text
) PARTITION BY RANGE (day);
CREATE INDEX ON lcm.measurements (run);
COMMENT ON TABLE lcm.measurements IS 'What each step measured, and its limits. Join on run and day.';

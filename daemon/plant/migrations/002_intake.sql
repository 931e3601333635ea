-- Stations have no rights on the tables. They add runs through one function, which never changes
-- a row.

CREATE FUNCTION lcm.hash(body text) RETURNS text LANGUAGE sql STABLE
RETURN encode(sha256(convert_to(body, 'UTF8')), 'hex');

CREATE FUNCTION lcm.day_of(record jsonb) RETURNS date LANGUAGE sql STABLE
RETURN ((record ->> 'started_at')::timestamptz AT TIME ZONE 'UTC')::date;

CREATE FUNCTION lcm.setup_of(record jsonb) RETURNS jsonb LANGUAGE sql STABLE
RETURN jsonb_build_object('instruments', record -> 'instruments', 'intervals', record -> 'intervals',
                          'assumptions', record -> 'assumptions',
                          'not_measured', record -> 'not_measured');

CREATE FUNCTION lcm.open_month(day date) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    first  date := date_trunc('month', day::timestamp);
    suffix text := to_char(first, '"_"YYYY"_"MM');
    parent text;
BEGIN
    IF to_regclass('lcm_months.runs' || suffix) IS NOT NULL THEN
        RETURN;
    END IF;
    PERFORM pg_advisory_xact_lock(hashtext('lcm.open_month'));
    FOREACH parent IN ARRAY ARRAY['runs', 'steps', 'measurements'] LOOP
        CONTINUE WHEN EXISTS (SELECT FROM pg_tables
                              WHERE schemaname = 'lcm_months' AND tablename = parent || suffix);
        -- Unlike PARTITION OF, attaching does not wait for a report that is reading the parent.
        EXECUTE format('CREATE TABLE lcm_months.%I (LIKE lcm.%I INCLUDING CONSTRAINTS)',
                       parent || suffix, parent);
        EXECUTE format('ALTER TABLE lcm.%I ATTACH PARTITION lcm_months.%I'
                       ' FOR VALUES FROM (%L) TO (%L)',
                       parent, parent || suffix, first, (first + interval '1 month')::date);
    END LOOP;
END
$$;

-- A record's "age" is the seconds since its start, by a clock that cannot be set.
CREATE FUNCTION lcm.add_run(record jsonb, setup text) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    id      uuid := record ->> 'uuid';
    its_day date := lcm.day_of(record);
    started timestamptz := record ->> 'started_at';
    clock_offset double precision :=
        extract(epoch FROM now() - started) - (record ->> 'age')::double precision;
    -- A smaller offset may be only the time that the upload took.
    correction interval := make_interval(secs => CASE WHEN abs(clock_offset) > 60
                                                      THEN clock_offset ELSE 0 END);
BEGIN
    INSERT INTO lcm.runs
    VALUES (id, its_day, started, least(started + correction, now()), now(), clock_offset,
            (record ->> 'duration')::double precision, (record ->> 'id')::bigint,
            (record ->> 'simulated')::boolean, record ->> 'serial', record ->> 'panel',
            record ->> 'plan', record ->> 'verdict', record ->> 'reason', record ->> 'lot',
            record ->> 'operator', record ->> 'station', record ->> 'slot',
            record ->> 'software_version', session_user, record ->> 'recipe_sha256', setup,
            record -> 'warnings', record -> 'route', nullif(record -> 'simulation', 'null'))
    ON CONFLICT (uuid, day) DO NOTHING;
    IF NOT FOUND THEN
        RETURN false;
    END IF;

    INSERT INTO lcm.steps
    SELECT id, its_day, step, start, duration, name, verdict, reason
    FROM ROWS FROM (jsonb_to_recordset(record -> 'steps')
                    AS (start double precision, duration double precision, name text,
                        verdict text, reason text))
         WITH ORDINALITY AS steps (start, duration, name, verdict, reason, step);

    INSERT INTO lcm.measurements
    SELECT id, its_day, step, position, value, uncertainty, min, max, body ->> 'name', name, unit,
           verdict, section, note
    FROM jsonb_array_elements(record -> 'steps') WITH ORDINALITY AS steps (body, step),
         ROWS FROM (jsonb_to_recordset(body -> 'measurements')
                    AS (value double precision, uncertainty double precision,
                        min double precision, max double precision, name text, unit text,
                        verdict text, section text, note text))
         WITH ORDINALITY AS measured (value, uncertainty, min, max, name, unit, verdict, section,
                                      note, position);
    RETURN true;
END
$$;

-- The lock's time-out keeps the server from collecting calls that their stations have given up.
CREATE FUNCTION lcm.add_runs(records jsonb, recipes jsonb) RETURNS integer LANGUAGE plpgsql
SECURITY DEFINER SET search_path = pg_catalog, pg_temp SET lock_timeout = '25s' AS $$
DECLARE
    setups text[];
    added  integer;
BEGIN
    -- The station forgets what is confirmed, so that must survive a crash of this server.
    IF current_setting('synchronous_commit') = 'off' THEN
        PERFORM set_config('synchronous_commit', 'on', true);
    END IF;

    -- All stations take their locks in one order: months, recipes, setups, runs.
    PERFORM lcm.open_month(day)
    FROM (SELECT DISTINCT lcm.day_of(record) AS day FROM jsonb_array_elements(records) AS record)
         AS days;

    INSERT INTO lcm.recipes
    SELECT lcm.hash(body), body FROM jsonb_array_elements_text(recipes) AS body ORDER BY 1
    ON CONFLICT DO NOTHING;

    WITH given AS (SELECT number, body, lcm.hash(body::text) AS sha256
                   FROM jsonb_array_elements(records) WITH ORDINALITY AS each (record, number),
                        lcm.setup_of(record) AS body),
         kept AS (INSERT INTO lcm.setups SELECT DISTINCT ON (sha256) sha256, body FROM given
                  ORDER BY sha256 ON CONFLICT DO NOTHING)
    SELECT array_agg(sha256 ORDER BY number) INTO setups FROM given;

    SELECT count(*) FILTER (WHERE lcm.add_run(record, setups[number]))
    INTO added FROM jsonb_array_elements(records) WITH ORDINALITY AS each (record, number);
    RETURN added;
END
$$;
COMMENT ON FUNCTION lcm.add_runs IS
    'Adds the runs that are not there yet, all or none, and returns how many those were.';

REVOKE ALL ON ALL FUNCTIONS IN SCHEMA lcm FROM PUBLIC;
GRANT USAGE ON SCHEMA lcm TO lcm_station, lcm_reader;
GRANT EXECUTE ON FUNCTION lcm.add_runs TO lcm_station;
GRANT SELECT ON lcm.runs, lcm.steps, lcm.measurements, lcm.recipes, lcm.setups TO lcm_reader;

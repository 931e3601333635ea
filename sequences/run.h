/*
 * A run under way, as its steps see it. Whatever returns false here has noted why on the current
 * step, so a step chains its work with && and stops at the first false.
 */
#pragma once

#include "sequences/engine.h"
#include "sequences/power/planner.h"

struct power_state {
    struct power_memory *memory;
    struct fixture_timing timing;
    struct schedule schedule;
    bool prepared;       /* the fixture is claimed and guarded, and the schedule is solved */
    bool supplied;       /* a supply's output may be on */
    bool collapse_noted; /* it explains whatever else goes wrong in this step */

    bool cut;                 /* everything was dropped at once */
    bool off_time_is_bound;   /* it is counted from when the rails were first seen down */
    double level[RAIL_COUNT]; /* volts */
    bool on[PIN_COUNT];
    bool settled[RAIL_COUNT];    /* seen up, and not switched off since */
    bool seen_alive[RAIL_COUNT]; /* has drawn current in this run */
    bool fresh[EVENT_COUNT];     /* has happened in this power cycle */
    nanos last_watched;

    double drop[RAIL_COUNT]; /* the most volts that were lost between supply and monitor */
    nanos lit_before;        /* warm-up that the panel had when the light last went off */
    bool cycles_strings;     /* between power cycles, inhibit their supplies where the slot can */
    bool strings_inhibited;
    nanos strings_seen_off; /* when every string's supply last read back as off; 0 if since on */
    bool strings_stay_set;  /* for the rest of `cycles_strings` */
    bool strings_drained;   /* their supplies were seen to hold no charge that could harm them */

    size_t neighbours[RAIL_COUNT]; /* other slots that its supply may feed at the same time */
    bool joined[RAIL_COUNT];       /* it counts among its supply's runs */
};

struct run {
    const struct recipe *recipe;
    const struct plan *plan;
    struct fixture *fixture;
    struct stop_request *stop;
    struct run_observer observer;
    struct run_record *record;
    struct step_record *step;
    nanos began;
    bool awaits_loading;
    bool winding_down;   /* an earlier step did not pass */
    const char *pattern; /* being shown */
    char pattern_text[32];
    bool picture_seen;             /* by a probe, at some time in this run */
    struct climate_limits climate; /* the recipe's environment, or a chamber test's */
    bool chamber_is_set;
    struct {
        nanos settled_at; /* 0 unless it stands */
        bool failed;
        struct error failure;
    } preset; /* of the scope, ahead of the step that arms it */

    const struct resumption *resumption; /* or NULL */
    nanos checkpoint_at;
    nanos checkpoint_real_at;

    /* A step may set these for itself. */
    bool keeps_worst; /* of measurements with the same name */
    bool quiet;       /* run_say says nothing */
    bool unhurried;   /* it runs for days: look for a stop and at the rails less often */

    /* What it holds or waits for among other slots. */
    struct claim supplies;
    struct claim turn;
    struct claim power_up;
    bool selected;
    bool has_right_of_way;

    struct power_state power;
};

/* These note the panel's fault, or the station's, and return false. */
bool run_fail(struct run *run, const char *format, ...) PRINTF_LIKE(2);
bool run_error(struct run *run, const char *format, ...) PRINTF_LIKE(2);
/* Returns `ok`; if it is false, notes `error` as the station's fault. */
bool run_device(struct run *run, bool ok, const struct error *error);

/* Puts its text before the reason that has been noted, and returns false. */
bool run_prefix_reason(struct run *run, const char *format, ...) PRINTF_LIKE(2);

void run_warn(struct run *run, const char *format, ...) PRINTF_LIKE(2);
void run_list_unmeasured(struct run *run, const char *name, const char *reason);

#define UNHURRIED_PERIOD (250 * MILLISECOND)

/* False once a stop has been asked for or the interlock has opened. */
bool run_may_go_on(struct run *run);
/* Waits while watching for a stop and for a collapsed rail. Never returns true early. */
bool run_wait_until(struct run *run, nanos deadline);
bool run_wait(struct run *run, double seconds);
bool run_read_line(struct run *run, enum line_role role, struct line_history *history);
/* Shows the pattern, and waits for the panel to follow. */
bool run_show(struct run *run, const char *pattern);

struct finding {
    const char *name;
    double value;
    double uncertainty;          /* 0 for none stated */
    const struct figure *limits; /* NULL for none; else it gives the unit */
    const char *unit;
    bool station_owes; /* outside the limits is an error, not a fail */
    const char *note;
};

/* Records and judges. True if it passed. */
bool run_measure(struct run *run, struct finding finding);
/* Records how far a step got before its trouble, under the step's verdict. Returns false. */
bool run_record_cut_short(struct run *run, struct finding finding);
/* Records a value that has no limits. */
bool run_note(struct run *run, const char *name, double value, const char *unit);

struct measurement_name {
    char text[96];
};
struct measurement_name measurement_name(const char *format, ...) PRINTF_LIKE(1);
/* The text lives to the end of the full expression. */
#define NAME(...) (measurement_name(__VA_ARGS__).text)

void run_report(struct run *run, const struct run_progress *progress);
/* `fraction` may be NaN. */
void run_say(struct run *run, double fraction, const char *format, ...) PRINTF_LIKE(3);
void progress_add(struct run_progress *progress, const char *name, double value, const char *unit);

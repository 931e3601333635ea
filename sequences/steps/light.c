#include "sequences/steps/light.h"

#include <math.h>
#include <stdio.h>

#include "sequences/fit.h"
#include "sequences/power/sequencer.h"
#include "sequences/steps/backlight.h"

bool light_fits(const struct fixture *fixture, const char *const *patterns, struct error *error)
{
    if (!fixture->probe || !probe_measures_colour(fixture->probe))
        return error_set(error, "it needs a probe that measures luminance and colour");
    for (; *patterns; patterns++) {
        if (!fit_pattern(fixture, *patterns, error))
            return false;
    }
    return true;
}

bool light_fits_white_and_black(const void *settings, const struct recipe *recipe,
                                const struct fixture *fixture, struct error *error)
{
    (void)settings;
    (void)recipe;
    return light_fits(fixture, (const char *const[]){"white", "black", NULL}, error);
}

static bool take_reading(struct run *run, struct probe_colour *colour)
{
    colour->below_range |= colour->luminance < run->fixture->probe_floor;
    return run_may_go_on(run);
}

bool light_read(struct run *run, struct device *probe, struct probe_colour *colour)
{
    struct error error;

    return run_may_go_on(run) && run_device(run, probe_colour(probe, colour, &error), &error) &&
           take_reading(run, colour);
}

bool light_read_all(struct run *run, struct device *const *probes, size_t count,
                    struct probe_colour *colours)
{
    bool at_once = probes_work_at_once(probes, count);
    struct error error;

    if (at_once && !(run_may_go_on(run) &&
                     run_device(run, probes_colour(probes, count, colours, &error), &error)))
        return false;
    for (size_t i = 0; i < count; i++) {
        if (!(at_once ? take_reading(run, &colours[i]) : light_read(run, probes[i], &colours[i])))
            return false;
    }
    return true;
}

bool light_settle_on(struct run *run, const char *pattern)
{
    run_say(run, NAN, "%s", pattern);
    return run_show(run, pattern) && backlight_await_steady(run);
}

bool light_read_pattern(struct run *run, const char *pattern, struct probe_colour *colour)
{
    return light_settle_on(run, pattern) && light_read(run, run->fixture->probe, colour);
}

bool light_is_seen(struct run *run, const struct device *probe, const struct probe_colour *colour)
{
    run->picture_seen |= !colour->below_range;
    return !colour->below_range ||
           run_error(run, "too little light reaches %s on %s: check that it sits on the lit panel",
                     probe->name, run->pattern);
}

bool light_shows_picture(struct run *run, const struct probe_colour *white, bool against_black,
                         bool *shows)
{
    /* Far under any panel's contrast, and far over the noise between two readings of one level. */
    const double least_ratio = 10;
    struct probe_colour black;

    /* A probe that has seen this unit before is in its place. */
    *shows = !(white->below_range && run->picture_seen);
    if (*shows && !light_is_seen(run, run->fixture->probe, white))
        return false;
    if (!*shows || !against_black)
        return true;
    if (!light_read_pattern(run, "black", &black))
        return false;
    *shows = white->luminance >= least_ratio * fmax(black.luminance, run->fixture->probe_floor);
    return true;
}

bool light_measure(struct run *run, struct finding finding)
{
    double wanted = run->recipe->optics.warm_up.min;
    double lit = sequencer_lit_time(run);
    char note[320];

    if (lit < wanted) {
        snprintf(note, sizeof note, "%s%sbefore warm-up: lit for %s of %s",
                 finding.note ? finding.note : "", finding.note ? "; " : "",
                 QUANTITY(round(lit), "s"), QUANTITY(wanted, "s"));
        finding.note = note;
    }
    return run_measure(run, finding);
}

struct pattern_name light_grey(int level)
{
    struct pattern_name name = {"black"};

    if (level == UINT8_MAX)
        name = (struct pattern_name){"white"};
    else if (level > 0)
        snprintf(name.text, sizeof name.text, "grey-%d", level);
    return name;
}

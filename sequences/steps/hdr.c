/* The LED strings at their HDR current. It is changed only while they are off. */
#include <math.h>

#include "sequences/power/sequencer.h"
#include "sequences/power/strings.h"
#include "sequences/steps/backlight.h"
#include "sequences/steps/light.h"
#include "sequences/steps/step.h"

static void read_settings(void *settings, const struct recipe *recipe, struct node *item,
                          struct node *node)
{
    const struct interval *obstacle = recipe_light_obstacle(recipe);

    (void)settings;
    (void)node;
    if (!recipe->strings.hdr.current.given)
        node_fail(item, "the step 'hdr' needs the drive led_strings.hdr");
    if (obstacle)
        node_fail(item, "the step 'hdr' switches the light alone, which %s forbids",
                  obstacle->symbol);
}

static bool fits(const void *settings, const struct recipe *recipe, const struct fixture *fixture,
                 struct error *error)
{
    (void)settings;
    return !recipe->optics.hdr_luminance.given ||
           light_fits(fixture, (const char *const[]){"white", NULL}, error);
}

/* Leaves the light off. */
static bool change_drive(struct run *run, const struct string_drive *drive)
{
    return run_may_go_on(run) && sequencer_switch_light(run, false) &&
           strings_set_drive(run, drive);
}

static bool judge_luminance(struct run *run)
{
    const struct figure *limits = &run->recipe->optics.hdr_luminance;
    struct probe_colour white;

    return !limits->given || (light_read_pattern(run, "white", &white) &&
                              light_is_seen(run, run->fixture->probe, &white) &&
                              light_measure(run, (struct finding){.name = "optical.hdr.luminance",
                                                                  .value = white.luminance,
                                                                  .limits = limits}));
}

static bool hdr(struct run *run, const void *settings)
{
    const struct led_strings *strings = &run->recipe->strings;

    (void)settings;
    run_say(run, NAN, "HDR on");
    if (!change_drive(run, &strings->hdr) || !sequencer_switch_light(run, true) ||
        !backlight_await_start(run))
        return false;

    bool ok = backlight_judge_strings(run, "bl.hdr", &strings->hdr);
    /* A string that may be overdriven does not wait for the probe. */
    if (run->step->verdict != VERDICT_ERROR)
        ok &= judge_luminance(run);
    if (run->step->verdict == VERDICT_ERROR)
        return false;
    /* The next power-up restores the drive, in its off time. */
    if (ok && step_precedes_power_off(run))
        return run_may_go_on(run) && sequencer_switch_light(run, false);
    /* After a fail the step may be tried again. */
    return change_drive(run, &strings->normal) && sequencer_switch_light(run, true) && ok;
}

const struct step_kind hdr_step = {
    .name = "hdr",
    .before = POWER_ON,
    .after = POWER_ON,
    .uses = USES_PROBE,
    .repeatable = true,
    .read = read_settings,
    .fits = fits,
    .run = hdr,
};

/* Waits out what is left of the sheet's warm-up. Any time with the light on counts, aging too. */
#include <math.h>

#include "sequences/fit.h"
#include "sequences/power/sequencer.h"
#include "sequences/steps/backlight.h"
#include "sequences/steps/environment.h"
#include "sequences/steps/load.h"
#include "sequences/steps/step.h"

static const double sample_interval = 1;

static void read_settings(void *settings, const struct recipe *recipe, struct node *item,
                          struct node *node)
{
    (void)settings;
    (void)node;
    if (!recipe->optics.warm_up.given)
        node_fail(item, "the step 'warm-up' needs the figure optics.warm_up");
}

static bool fits(const void *settings, const struct recipe *recipe, const struct fixture *fixture,
                 struct error *error)
{
    (void)settings;
    (void)recipe;
    return fit_pattern(fixture, "white", error);
}

static bool warm_up(struct run *run, const void *settings)
{
    const struct figure *wanted = &run->recipe->optics.warm_up;

    (void)settings;
    if (!run_show(run, "white") || !backlight_await_start(run))
        return false;
    while (sequencer_lit_time(run) < wanted->min) {
        double left = wanted->min - sequencer_lit_time(run);

        run_say(run, 1 - left / wanted->min, "%s to go", QUANTITY(ceil(left), "s"));
        if (!run_wait(run, sample_interval) || !load_is_running(run) ||
            !environment_watch_surface(run, "optical.warm_up.surface", NULL))
            return false;
    }
    return run_measure(run, (struct finding){.name = "optical.warm_up",
                                             .value = sequencer_lit_time(run),
                                             .limits = wanted,
                                             .station_owes = true});
}

const struct step_kind warm_up_step = {
    .name = "warm-up",
    .before = POWER_ON,
    .after = POWER_ON,
    .ends_plan_on_fail = true,
    .read = read_settings,
    .fits = fits,
    .run = warm_up,
};

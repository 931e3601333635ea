/* Ripple on each steady rail. The sheets ask it of the supply, so too much is an error. */
#include "sequences/steps/ripple.h"

#include <math.h>

#include "sequences/analysis/extremes.h"
#include "sequences/fit.h"
#include "sequences/power/capture.h"
#include "sequences/power/power.h"
#include "sequences/steps/backlight.h"
#include "sequences/steps/step.h"

static const double frames_watched = 2.5;
static const double sample_interval = 5e-6;

static void read_settings(void *settings, const struct recipe *recipe, struct node *item,
                          struct node *node)
{
    (void)settings;
    (void)node;
    if (!recipe->rails[PIN_VDD].ripple.given && !recipe->rails[PIN_BL].ripple.given)
        node_fail(item, "the step 'ripple' needs a rail with a 'ripple' limit");
}

static bool fits(const void *settings, const struct recipe *recipe, const struct fixture *fixture,
                 struct error *error)
{
    (void)settings;
    for (enum pin pin = 0; pin < RAIL_COUNT; pin++) {
        const struct rail *rail = &recipe->rails[pin];

        if (rail->ripple.given && !(fit_scope(fixture, pin, false, error) &&
                                    fit_pattern(fixture, rail->ripple_pattern, error)))
            return false;
    }
    return true;
}

static double window(const struct recipe *recipe)
{
    return frames_watched / video_mode_frame_rate(&recipe->mode);
}

static double waits(const void *settings, const struct recipe *recipe,
                    const struct schedule *schedule)
{
    (void)settings;
    (void)schedule;
    return (recipe->rails[PIN_VDD].ripple.given + recipe->rails[PIN_BL].ripple.given) *
           window(recipe);
}

static struct capture capture_of(const struct run *run, enum pin pin)
{
    struct capture capture = {.setup = {.trigger = SCOPE_AT_ONCE,
                                        .after = window(run->recipe),
                                        .interval = sample_interval}};
    struct scope_channel *channel = &capture.setup.channels[0];

    capture_add_voltage(&capture, run, pin);
    capture.setup.level = 0;
    channel->ac_coupled = true;
    channel->high = 1.5 * run->recipe->rails[pin].ripple.max;
    channel->low = -channel->high;
    return capture;
}

void ripple_look_ahead(struct run *run)
{
    if (!step_is_next_at_scope(run, &ripple_step))
        return;

    struct capture capture =
        capture_of(run, run->recipe->rails[PIN_VDD].ripple.given ? PIN_VDD : PIN_BL);
    capture_preset(run, &capture);
}

static bool arm_when_settled(struct run *run, struct capture *capture)
{
    capture_preset(run, capture);
    return run_wait_until(run, run->preset.settled_at - SCOPE_ARMING_LEAD) &&
           capture_arm(run, capture);
}

static bool measure_rail(struct run *run, enum pin pin)
{
    const struct rail *rail = &run->recipe->rails[pin];
    struct capture capture = capture_of(run, pin);

    run_say(run, NAN, "%s on %s", pin_names[pin], rail->ripple_pattern);
    bool ok =
        run_show(run, rail->ripple_pattern) && (pin != PIN_BL || backlight_await_steady(run)) &&
        arm_when_settled(run, &capture) && capture_fetch(run, &capture) &&
        run_measure(run, (struct finding){.name = NAME("%s.ripple", pin_names[pin]),
                                          .value = waveform_peak_to_peak(&capture.waveforms[0]),
                                          .uncertainty = capture.waveforms[0].resolution,
                                          .limits = &rail->ripple,
                                          .station_owes = true});
    capture_release(&capture);
    return ok;
}

static bool ripple(struct run *run, const void *settings)
{
    (void)settings;
    for (enum pin pin = 0; pin < RAIL_COUNT; pin++) {
        if (run->recipe->rails[pin].ripple.given && !measure_rail(run, pin))
            return false;
    }
    if (step_is_next_at_scope(run, &power_off_step))
        power_preset_fall(run);
    return true;
}

const struct step_kind ripple_step = {
    .name = "ripple",
    .before = POWER_ON,
    .after = POWER_ON,
    .uses = USES_SCOPE,
    .read = read_settings,
    .fits = fits,
    .waits = waits,
    .run = ripple,
};

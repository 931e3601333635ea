/* Light must rise with the PWM's duty, over the sheet's range of duty and of frequency. */
#include <math.h>

#include "sequences/power/sequencer.h"
#include "sequences/steps/backlight.h"
#include "sequences/steps/light.h"
#include "sequences/steps/step.h"

enum { POINTS = 4, MIDDLE = 2 };

/* Percent. Below it the light may be too weak for the probe. */
static const double default_least_duty = 5;
/* Each point must add this share of the light that a linear dimmer would. */
static const double least_share = 0.1;

struct settings {
    double least_duty;
};

static void read_settings(void *memory, const struct recipe *recipe, struct node *item,
                          struct node *node)
{
    struct settings *settings = memory;
    const struct figure *range = &recipe->pwm_duty;

    settings->least_duty = node_positive(node_get(node, "least_duty"), DIMENSION_PERCENT,
                                         fmax(range->min, default_least_duty));
    if (!recipe->has[PIN_PWM])
        node_fail(item, "the step 'dimming' needs the signal 'pwm'");
    if (settings->least_duty < range->min || settings->least_duty >= range->max)
        node_fail(item, "its least_duty must lie within the duty's range (%s)", LIMITS(range));
}

static bool fits(const void *settings, const struct recipe *recipe, const struct fixture *fixture,
                 struct error *error)
{
    (void)settings;
    (void)recipe;
    return light_fits(fixture, (const char *const[]){"white", NULL}, error);
}

static double waits(const void *settings, const struct recipe *recipe,
                    const struct schedule *schedule)
{
    (void)settings;
    (void)schedule;
    return (POINTS + 2) * recipe->pattern_settle.set;
}

static bool drive(struct run *run, double frequency, double duty)
{
    struct error error;

    return run_device(run, sequencer_set_pwm(run, frequency, duty, &error), &error);
}

static bool settle(struct run *run)
{
    return run_wait(run, run->recipe->pattern_settle.set);
}

static bool read_at(struct run *run, double frequency, double duty, double *luminance)
{
    struct probe_colour reading;
    bool fault;

    run_say(run, NAN, "%s at %s", QUANTITY(duty, "%"), QUANTITY(frequency, "Hz"));
    if (!drive(run, frequency, duty) || !settle(run) ||
        !light_read(run, run->fixture->probe, &reading) || !backlight_read_fault(run, &fault))
        return false;
    *luminance = reading.luminance;
    if (fault || reading.below_range)
        return run_fail(run, "at a duty of %s and %s the backlight %s", QUANTITY(duty, "%"),
                        QUANTITY(frequency, "Hz"), fault ? "reports a fault on DET" : "goes out");
    return true;
}

static bool sweep_duty(struct run *run, const double *duties, double *luminances)
{
    struct figure enough = figure_none(DIMENSION_PERCENT);
    double least_rise = INFINITY;

    for (size_t i = 0; i < POINTS; i++) {
        if (!read_at(run, run->recipe->pwm_frequency.set, duties[i], &luminances[i]) ||
            !run_measure(run, (struct finding){.name = NAME("bl.dimming.%zu.luminance", i + 1),
                                               .value = luminances[i],
                                               .unit = "cd/m2",
                                               .note = NAME("at a duty of %.3g %%", duties[i])}))
            return false;
        if (i > 0)
            least_rise = fmin(least_rise, luminances[i] - luminances[i - 1]);
    }
    enough.min = least_share * 100 * (duties[1] - duties[0]) / duties[POINTS - 1];
    return run_measure(run,
                       (struct finding){.name = "bl.dimming.least_rise",
                                        .value = 100 * least_rise / luminances[POINTS - 1],
                                        .limits = &enough,
                                        .note = "from one duty to the next, of the full light"});
}

/* At either end of the range, a middling duty must still lie between its neighbours. */
static bool sweep_frequency(struct run *run, const double *duties, const double *luminances)
{
    const struct figure *range = &run->recipe->pwm_frequency;
    struct figure between = figure_none(DIMENSION_LUMINANCE);

    between.min = (luminances[MIDDLE - 1] + luminances[MIDDLE]) / 2;
    between.max = (luminances[MIDDLE] + luminances[MIDDLE + 1]) / 2;
    for (int high = 0; high < 2; high++) {
        double frequency = high ? range->max : range->min;
        double luminance;

        if (!read_at(run, frequency, duties[MIDDLE], &luminance) ||
            !run_measure(run, (struct finding){
                                  .name = NAME("bl.dimming.%s_frequency", high ? "high" : "low"),
                                  .value = luminance,
                                  .limits = &between,
                                  .note = NAME("at %s", QUANTITY(frequency, "Hz"))}))
            return false;
    }
    return true;
}

static bool dimming(struct run *run, const void *memory)
{
    const struct settings *settings = memory;
    const struct recipe *recipe = run->recipe;
    double duties[POINTS];
    double luminances[POINTS];
    struct probe_colour undimmed;

    for (int i = 0; i < POINTS; i++)
        duties[i] =
            settings->least_duty + (recipe->pwm_duty.max - settings->least_duty) * i / (POINTS - 1);
    if (!light_read_pattern(run, "white", &undimmed) ||
        !light_is_seen(run, run->fixture->probe, &undimmed))
        return false;

    bool ok = sweep_duty(run, duties, luminances) && sweep_frequency(run, duties, luminances);
    return !run->power.cut && drive(run, recipe->pwm_frequency.set, recipe->pwm_duty.set) &&
           (step_precedes_power_off(run) || settle(run)) && ok;
}

const struct step_kind dimming_step = {
    .name = "dimming",
    .before = POWER_ON,
    .after = POWER_ON,
    .uses = USES_PROBE,
    .repeatable = true,
    .settings_size = sizeof(struct settings),
    .read = read_settings,
    .fits = fits,
    .waits = waits,
    .run = dimming,
};

#include "drivers/scope/ds1000z_plan.h"

#include <math.h>

#include "base/memory.h"

/* The converter reaches 5.1 divisions from the middle, and the trigger level 5. */
#define SCREEN_HEIGHT 8.0
#define SCREEN_WIDTH 12.0
#define TRIGGER_REACH 4.9

/* At the input, with a 1:1 probe. The wide offsets exist only from WIDE_OFFSET_SCALE up. */
#define FINEST_SCALE 0.001
#define COARSEST_SCALE 10.0
#define WIDE_OFFSET_SCALE 0.5
#define NARROW_OFFSET 2.0
#define WIDE_OFFSET 100.0

#define FASTEST_TIME_SCALE 5e-9
#define SLOWEST_TIME_SCALE 50.0
/* Leaves samples beyond both ends of the time wanted. */
#define TIME_MARGIN 1.01
/* Not all, since the scope may round its offset. */
#define SPARE_MOVED 0.9

/* With one channel. Two have half of each, and three or four a quarter. */
#define FASTEST_RATE 1e9
static const long depths[] = {12000, 120000, 1200000, 12000000, 24000000};

/* Keeps a value that is a step, but for rounding, on that step. */
#define ALMOST (1 - 1e-9)

static double decade_of(double value)
{
    return pow(10, floor(log10(value)));
}

static double round_up_1_2_5(double value)
{
    double decade = decade_of(value);
    double digits = value / decade * ALMOST;

    return decade * (digits <= 1 ? 1 : digits <= 2 ? 2 : digits <= 5 ? 5 : 10);
}

static double round_up_to_two_digits(double value)
{
    double step = decade_of(value) / 10;

    return ceil(value / step * ALMOST) * step;
}

/* With the fine adjustment the span fills the screen, which is 200 of the converter's steps. */
static bool plan_vertical(const struct scope_channel *channel, struct ds1000z_vertical *vertical,
                          struct error *error)
{
    double ratio = channel->attenuation;

    if (!(ratio >= 0.01 && ratio <= 1000) || round_up_1_2_5(ratio) * ALMOST > ratio)
        return error_set(
            error, "it has no probe ratio of %g, only 0.01 to 1000 in steps of 1, 2, 5", ratio);
    if (!(channel->low < channel->high))
        return error_set(error, "the span to measure is empty");

    double low = channel->low / ratio;
    double high = channel->high / ratio;
    double middle = (low + high) / 2;
    double centre = fmax(-NARROW_OFFSET, fmin(NARROW_OFFSET, middle));
    double scale = fmax(FINEST_SCALE, 2 * fmax(high - centre, centre - low) / SCREEN_HEIGHT);

    if (scale >= WIDE_OFFSET_SCALE) {
        centre = fmax(-WIDE_OFFSET, fmin(WIDE_OFFSET, middle));
        scale = fmax(WIDE_OFFSET_SCALE, 2 * fmax(high - centre, centre - low) / SCREEN_HEIGHT);
    }
    if (scale * ALMOST > COARSEST_SCALE)
        return error_set(error, "%s to %s does not fit with a probe ratio of %g",
                         QUANTITY(channel->low, "V"), QUANTITY(channel->high, "V"), ratio);
    vertical->scale = round_up_to_two_digits(scale) * ratio;
    vertical->offset = 0 - centre * ratio;
    return true;
}

static bool plan_horizontal(const struct scope_setup *setup, struct ds1000z_plan *plan,
                            struct error *error)
{
    double wanted = (setup->before + setup->after) * TIME_MARGIN;
    long share = setup->channel_count > 2 ? 4 : (long)setup->channel_count;
    double interval = fmax(setup->interval, (double)share / FASTEST_RATE);

    if (!(setup->before >= 0 && setup->after >= 0 && wanted <= SLOWEST_TIME_SCALE * SCREEN_WIDTH))
        return error_set(error, "it cannot capture %s before and %s after a trigger",
                         QUANTITY(setup->before, "s"), QUANTITY(setup->after, "s"));
    plan->time_scale = round_up_1_2_5(fmax(FASTEST_TIME_SCALE, wanted / SCREEN_WIDTH));
    plan->duration = plan->time_scale * SCREEN_WIDTH;
    plan->time_offset = (setup->after - setup->before) / 2;

    /* What the screen has to spare goes into a wait: after a fall, and before anything else. */
    double shift = SPARE_MOVED * (plan->duration - wanted) / 2;
    plan->time_offset += setup->trigger == SCOPE_FALLING ? shift : -shift;
    for (size_t i = 0; i < COUNT_OF(depths); i++) {
        plan->depth = depths[i] / share;
        if (plan->duration / (double)plan->depth * ALMOST <= interval)
            break;
    }
    return true;
}

bool ds1000z_plan(const struct scope_setup *setup, int inputs, struct ds1000z_plan *plan,
                  struct error *error)
{
    *plan = (struct ds1000z_plan){0};
    for (size_t i = 0; i < setup->channel_count; i++) {
        int number = setup->channels[i].number;

        if (number < 1 || number > inputs)
            return error_set(error, "it has no channel %d", number);
        for (size_t other = 0; other < i; other++) {
            if (setup->channels[other].number == number)
                return error_set(error, "channel %d is given for two signals", number);
        }
        if (!plan_vertical(&setup->channels[i], &plan->vertical[i], error))
            return error_prefix(error, "channel %d", number);
    }

    double centre = -plan->vertical[0].offset;
    double reach = TRIGGER_REACH * plan->vertical[0].scale;
    /* For a forced trigger the level is put out of the signal's way. */
    plan->level = setup->trigger == SCOPE_AT_ONCE ? centre + reach : setup->level;
    if (setup->trigger != SCOPE_AT_ONCE && !(fabs(setup->level - centre) <= reach))
        return error_set(error, "the trigger level of %s is outside channel %d's span",
                         QUANTITY(setup->level, "V"), setup->channels[0].number);
    return plan_horizontal(setup, plan, error);
}

#include "tests/unit/support/datasheets.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "tests/unit/support/check.h"

#define NONE NAN
#define RULE(symbol, from, to, min_ms, max_ms)                                                     \
    {                                                                                              \
        symbol, EVENT_##from, EVENT_##to,                                                          \
        {                                                                                          \
            (min_ms) / 1e3, (max_ms) / 1e3                                                         \
        }                                                                                          \
    }
#define LVDS(t2_min, t2_max, t3, t7, t8)                                                           \
    RULE("t1", VDD_ON, VDD_UP, 0.4, 30), RULE("t2", VDD_UP, VIDEO_ON, t2_min, t2_max),             \
        RULE("t3", VIDEO_ON, LIGHT_ON, t3, NONE), RULE("t4", LIGHT_OFF, VIDEO_OFF, 0, NONE),       \
        RULE("t5", VIDEO_OFF, VDD_OFF, 0, NONE), RULE("t7", VDD_DOWN, VDD_ON, t7, NONE),           \
        RULE("t8", VDD_UP, LVDS_SEL_ON, t8, 50), RULE("t9", LVDS_SEL_OFF, VDD_OFF, 0, NONE)
#define BOARD(T2, T3, T5)                                                                          \
    RULE("T1", BL_ON, BL_UP, 20, NONE), RULE("T2", BL_UP, PWM_ON, T2, NONE),                       \
        RULE("T3", PWM_ON, LIGHT_ON, T3, NONE), RULE("T4", LIGHT_OFF, PWM_OFF, 0, NONE),           \
        RULE("T5", PWM_OFF, BL_OFF, T5, NONE)

static const struct {
    const char *model;
    struct referee_rule intervals[16];
} datasheets[] = {
    {OPEN_CELL, {LVDS(40, NONE, 640, 1000, 20)}},
    {MODULE, {LVDS(40, NONE, 640, 1000, 20), BOARD(250, 200, 0)}},
    {TELEVISION, {LVDS(0.1, 50, 450, 500, 10), BOARD(500, 250, 1)}},
    {NOTEBOOK,
     {
         RULE("T1", VDD_ON, VDD_UP, 0.5, 10),
         RULE("T4", HPD_ON, VIDEO_ON, 0, NONE),
         RULE("T8", VIDEO_ON, LIGHT_ON, 50, NONE),
         RULE("T9", LIGHT_OFF, VIDEO_OFF, 0, NONE),
         RULE("T10", VIDEO_OFF, VDD_OFF, 0, 500),
         RULE("T11", VDD_OFF, VDD_DOWN, 0, 10),
         RULE("T12", VDD_DOWN, VDD_ON, 500, NONE),
         RULE("T13", BL_ON, BL_UP, 0.5, 10),
         RULE("T14", BL_UP, PWM_ON, 10, NONE),
         RULE("T15", PWM_ON, LIGHT_ON, 10, NONE),
         RULE("T16", LIGHT_OFF, PWM_OFF, 10, NONE),
         RULE("T17", PWM_OFF, BL_OFF, 10, NONE),
         RULE("T18", BL_OFF, BL_DOWN, 0.5, 10),
     }},
    {MONITOR,
     {
         RULE("T1", VDD_ON, VDD_UP, 0.5, 10),
         RULE("T3", HPD_ON, VIDEO_ON, 0, NONE),
         RULE("T4", VIDEO_ON, LIGHT_ON, 500, NONE),
         RULE("T5", LIGHT_OFF, VIDEO_OFF, 100, NONE),
         RULE("T6", VIDEO_OFF, VDD_OFF, 0, 50),
         RULE("T7", VDD_OFF, VDD_DOWN, 0, 200),
         RULE("T8", VDD_DOWN, VDD_ON, 1000, NONE),
     }},
};

void datasheet_use_intervals(const char *model, struct referee_rules *rules)
{
    rules->interval_count = 0;
    for (size_t i = 0; i < COUNT_OF(datasheets); i++) {
        if (strcmp(datasheets[i].model, model) != 0)
            continue;
        for (const struct referee_rule *rule = datasheets[i].intervals; *rule->symbol; rule++)
            rules->intervals[rules->interval_count++] = *rule;
    }
    if (rules->interval_count == 0)
        fail_msg("the tests have no timing table for %s", model);
}

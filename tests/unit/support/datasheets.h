/* The shipped panels' timing tables, typed from their datasheets and not read from the recipes. */
#pragma once

#include "drivers/sim/referee.h"

#define OPEN_CELL "P320HVN04.0"  /* LVDS, with a VCOM chip */
#define MODULE "P320HVN04.3"     /* LVDS, with a backlight board */
#define TELEVISION "T320HVN01.2" /* the same, and its t2 has a maximum */
#define NOTEBOOK "G156HAN02.0"   /* eDP, with an EDID */
#define MONITOR "M320QAN02.1"    /* eDP, with bare LED strings */

/* Replaces the intervals of `rules` with that model's. */
void datasheet_use_intervals(const char *model, struct referee_rules *rules);

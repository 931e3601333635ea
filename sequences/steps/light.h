/* Reading the panel's light with a colorimeter; shared by the steps that do. */
#pragma once

#include "drivers/probe/probe.h"
#include "sequences/run.h"

/* Whether the slot has a colorimeter at the centre, and can show `patterns`, which end in NULL. */
bool light_fits(const struct fixture *fixture, const char *const *patterns, struct error *error);

/* The `fits` of a step that reads white and black. */
bool light_fits_white_and_black(const void *settings, const struct recipe *recipe,
                                const struct fixture *fixture, struct error *error);

/* Of whatever is shown. A reading under the slot's probe_floor is `below_range`. */
bool light_read(struct run *run, struct device *probe, struct probe_colour *colour);
/* Likewise, and all at once where the probes can. */
bool light_read_all(struct run *run, struct device *const *probes, size_t count,
                    struct probe_colour *colours);
/* Shows the pattern, and waits until the backlight is steady. */
bool light_settle_on(struct run *run, const char *pattern);
/* Shows it, and reads it at the centre. */
bool light_read_pattern(struct run *run, const char *pattern, struct probe_colour *colour);
/* For a reading of something bright: too little light is an error. */
bool light_is_seen(struct run *run, const struct device *probe, const struct probe_colour *colour);

/*
 * Whether a reading of white shows a picture. Light also passes through a panel that has stopped
 * driving its pixels, so `against_black` wants black to be far darker, and leaves it showing.
 */
bool light_shows_picture(struct run *run, const struct probe_colour *white, bool against_black,
                         bool *shows);

/* As run_measure. A reading from before the sheet's warm-up says so in its note. */
bool light_measure(struct run *run, struct finding finding);

struct pattern_name {
    char text[16];
};
struct pattern_name light_grey(int level);

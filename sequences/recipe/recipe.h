/*
 * A panel model's datasheet, as data. docs/recipes.md describes the file. A recipe that has been
 * read is whole, consistent and never changes; it owns all its strings.
 */
#pragma once

#include "drivers/bus/picture.h"
#include "drivers/fixture/pins.h"
#include "drivers/vcom/vcom_chip.h"
#include "sequences/analysis/optics.h"
#include "sequences/recipe/figure.h"

enum {
    RECIPE_FORMAT = 1,
    RECIPE_MAX_INTERVALS = 64,
    RECIPE_MAX_LOADS = 16,
    RECIPE_MAX_LEVELS = 16,
    RECIPE_MAX_RETRIES = 5
};

struct climate_limits {
    struct figure temperature;
    struct figure humidity;
    struct figure wet_bulb;
    struct figure surface;
};

/* What a rail may draw in one state: a pattern for VDD; "lit" or "dark" for the backlight. */
struct load {
    const char *state;
    struct figure current;
    struct figure power;
};

struct rail {
    struct figure rating;
    struct figure voltage;
    struct figure over_voltage;
    struct figure over_current;
    struct figure alive; /* least current of a panel that is connected and running */
    struct figure inrush;
    struct figure inrush_rise;
    struct figure overshoot;
    struct figure fall_reversal;
    struct figure ripple;
    const char *ripple_pattern;
    struct load *loads;
    size_t load_count;
    double bench_capacitance; /* for the virtual panel alone; NaN if not given */
};

struct signal {
    struct figure rating;
    struct figure high;
};

struct interval {
    const char *symbol;
    enum event from; /* both EVENT_COUNT where `not_measured` says why */
    enum event to;
    struct figure limits;
    const char *not_measured;
};

struct string_drive {
    struct figure current;
    struct figure voltage;
    struct figure spread; /* of the voltages within one bar */
    struct figure power;  /* of all strings */
};

struct led_strings {
    size_t count;
    size_t per_bar;
    struct figure rating;
    struct figure over_voltage;
    struct string_drive normal;
    struct string_drive hdr;
};

enum flicker_method { FLICKER_FMA, FLICKER_JEITA, FLICKER_VESA };

struct flicker_spec {
    const char *pattern; /* NULL if the recipe has no flicker section */
    enum flicker_method method;
    struct figure limit;
};

struct vcom_spec {
    struct vcom_protocol protocol;
    struct figure step_wait;
    struct figure store_wait;
    struct figure settle;
};

enum colour { COLOUR_RED, COLOUR_GREEN, COLOUR_BLUE, COLOUR_WHITE, COLOUR_COUNT };
/* Also the names of their patterns. */
extern const char *const colour_names[COLOUR_COUNT];

struct grey_levels {
    int of[RECIPE_MAX_LEVELS]; /* rising, from 0 to 255 */
    size_t count;
};

/* Every figure is optional. */
struct optics_spec {
    struct figure warm_up;
    struct figure luminance;
    struct figure hdr_luminance;
    struct figure contrast;
    struct figure uniformity; /* darkest over brightest, in percent */
    struct figure variation;  /* brightest over darkest */
    struct figure gamma;
    struct grey_levels gamma_levels;
    struct figure colours[COLOUR_COUNT][2]; /* x and y */
    struct figure gamut;
    enum gamut_standard gamut_standard;
    enum gamut_plane gamut_plane;
    bool gamut_is_coverage;
    struct figure rise_and_fall; /* black to white, plus white to black */
    struct figure grey_to_grey;  /* the mean over all pairs of `response_levels` */
    struct grey_levels response_levels;
};

struct edid_spec {
    uint8_t *bytes; /* NULL if the recipe has none */
    size_t size;
    const char *section;
};

struct link_spec {
    size_t ports; /* 0 if the recipe has no such section */
    int lanes;    /* of each */
    struct figure rate;
    const char *section;
};

struct plan_step {
    const struct step_kind *kind;
    const char *name;
    void *settings; /* the kind's own */
    int retries;
};

enum { PLAN_MAX_REQUIRED = 4 };

struct plan {
    const char *name;
    struct plan_step *steps; /* begins with the engine's "prepare" and ends with "power-off" */
    size_t step_count;
    bool goes_on; /* after a step that failed */
    /* the unit's latest run of each must be a pass */
    const struct plan *required[PLAN_MAX_REQUIRED];
    size_t required_count;
};

struct recipe {
    const char *model;
    const char *description;
    char *text;             /* of the whole recipe, even if its file only extends another */
    struct recipe *shipped; /* the one that it extends, or NULL */

    struct climate_limits environment;

    bool has[PIN_COUNT];
    struct rail rails[RAIL_COUNT];
    struct signal signals[PIN_COUNT];
    struct figure pwm_frequency;
    struct figure pwm_duty;
    enum light_source light_source;
    struct led_strings strings;

    struct video_mode mode;
    struct figure pattern_settle;
    struct flicker_spec flicker;
    struct vcom_spec vcom; /* if the panel has PIN_WP */
    struct optics_spec optics;
    struct edid_spec edid;
    struct link_spec link;

    struct interval *intervals;
    size_t interval_count;
    struct plan *plans;
    size_t plan_count;

    json_t *assumptions;  /* [{"name", "reason"}] */
    json_t *not_measured; /* likewise: limits that no station of ours can measure */
    struct document *document;
};

/* `name` is for messages. */
struct recipe *recipe_parse(const char *name, const char *text, struct error *error);
struct recipe *recipe_read_file(const char *path, struct error *error);
/* Takes NULL. */
void recipe_destroy(struct recipe *recipe);

/* NULL, with the plans that exist, for an unknown name. */
const struct plan *recipe_plan(const struct recipe *recipe, const char *name, struct error *error);
/* NULL if the recipe has no limits for that state. */
const struct load *rail_load(const struct rail *rail, const char *state);
/* The interval that is the rail's rise or fall, or NULL. */
const struct interval *recipe_ramp(const struct recipe *recipe, enum pin rail, enum phase phase);
/* An interval that switching the light alone, off and on again, would break; or NULL. */
const struct interval *recipe_light_obstacle(const struct recipe *recipe);

/* Notes a problem if there is no such pattern. */
void recipe_check_pattern(struct node *node, const char *name);
/* Reads a pattern's name, and checks it. */
const char *recipe_read_pattern(struct node *node, const char *fallback);
/* Notes a problem unless the text suits a measurement's name, a URL and a command line. */
void recipe_check_name(struct node *node, const char *name);

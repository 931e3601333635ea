/* What the panel must look like and say of itself: the `optics`, `edid` and `link` sections. */
#include <math.h>

#include "base/memory.h"
#include "drivers/edid/edid_read.h"
#include "drivers/fixture/fixture.h"
#include "sequences/analysis/edid.h"
#include "sequences/recipe/sections.h"

const char *const colour_names[COLOUR_COUNT] = {"red", "green", "blue", "white"};

static struct figure read_optional(struct node *map, const char *key, enum dimension dimension)
{
    return figure_read(node_get(map, key), dimension, NEEDS_NOTHING);
}

static void read_levels(struct grey_levels *levels, struct node *figure, int lowest)
{
    struct node *list = node_as(node_require(figure, "levels"), NODE_LIST);

    if (list && (list->count < 2 || list->count > RECIPE_MAX_LEVELS)) {
        node_fail(list, "list from 2 to %d grey levels", RECIPE_MAX_LEVELS);
        return;
    }
    node_foreach (entry, list) {
        int level = (int)node_integer(entry, lowest, UINT8_MAX, lowest);

        if (levels->count > 0 && level <= levels->of[levels->count - 1])
            node_fail(entry, "the levels must rise");
        levels->of[levels->count++] = level;
    }
}

static void read_colours(struct optics_spec *optics, struct node *node)
{
    static const char *const axes[] = {"x", "y"};

    for (enum colour colour = 0; colour < COLOUR_COUNT; colour++) {
        struct node *entry = node_get(node, colour_names[colour]);

        for (size_t axis = 0; axis < COUNT_OF(axes); axis++) {
            struct figure *figure = &optics->colours[colour][axis];

            *figure = read_optional(entry, axes[axis], DIMENSION_NUMBER);
            if (fmax(figure->min, fmax(figure->typ, figure->max)) > 1)
                node_fail(figure->node, "a chromaticity coordinate is at most 1");
        }
    }
}

static void read_gamut(struct optics_spec *optics, struct node *node)
{
    static const char *const planes[] = {[GAMUT_XY] = "xy", [GAMUT_UV] = "uv", NULL};
    static const char *const measures[] = {"area", "coverage", NULL};

    optics->gamut = figure_read(node, DIMENSION_PERCENT, NEEDS_NOTHING);
    optics->gamut_standard = (enum gamut_standard)node_choice(node_require(node, "standard"),
                                                              gamut_standard_names, GAMUT_SRGB);
    optics->gamut_plane = (enum gamut_plane)node_choice(node_get(node, "plane"), planes, GAMUT_XY);
    optics->gamut_is_coverage = node_choice(node_get(node, "measure"), measures, 0) == 1;
}

static void read_optics(struct optics_spec *optics, struct node *node)
{
    optics->warm_up = figure_read(node_get(node, "warm_up"), DIMENSION_TIME, NEEDS_MIN);
    optics->luminance = read_optional(node, "luminance", DIMENSION_LUMINANCE);
    optics->hdr_luminance = read_optional(node, "hdr_luminance", DIMENSION_LUMINANCE);
    optics->contrast = read_optional(node, "contrast", DIMENSION_NUMBER);
    optics->uniformity = read_optional(node, "uniformity", DIMENSION_PERCENT);
    optics->variation = read_optional(node, "variation", DIMENSION_NUMBER);
    if (optics->variation.max < 1)
        node_fail(optics->variation.node, "is brightest over darkest, so it is at least 1");
    optics->gamma = read_optional(node, "gamma", DIMENSION_NUMBER);
    read_levels(&optics->gamma_levels, optics->gamma.node, 1);
    read_colours(optics, node_get(node, "colours"));
    read_gamut(optics, node_get(node, "gamut"));
    optics->rise_and_fall = read_optional(node, "rise_and_fall", DIMENSION_TIME);
    optics->grey_to_grey = read_optional(node, "grey_to_grey", DIMENSION_TIME);
    read_levels(&optics->response_levels, optics->grey_to_grey.node, 0);
}

static void read_edid(struct edid_spec *spec, struct node *node)
{
    struct node *hex = node_require(node, "hex");
    const char *text = node_text(hex, NULL);
    struct error error;
    struct edid edid;
    int line;

    figure_read_source(node);
    spec->section = node_text(node_get(node, "section"), NULL);
    if (!text)
        return;
    spec->bytes = edid_from_hex(text, &spec->size, &line, &error);
    if (!spec->bytes)
        node_fail(hex, "in its line %d: %s", line, error.message);
    else if (!edid_decode(spec->bytes, spec->size, &edid, &error))
        node_fail(hex, "%s", error.message);
    else if (edid.block_count != edid.extension_count + 1 || spec->size > EDID_READ_MAX)
        node_fail(hex, "give the base block and the extension that it announces, at most one");
    else if (!edid.checksum_ok[0] || !edid.checksum_ok[edid.block_count - 1])
        node_fail(hex, "its checksum is wrong, so a byte was mistyped");
}

static void read_link(struct link_spec *link, struct node *node)
{
    link->lanes = (int)node_integer(node_require(node, "lanes"), 1, 4, 0);
    link->ports = (size_t)node_integer(node_get(node, "ports"), 1, FIXTURE_MAX_LINKS, node != NULL);
    link->rate =
        figure_read(node_require(node, "rate"), DIMENSION_FREQUENCY, NEEDS_MIN | NEEDS_MAX);
    link->section = node_text(node_get(node, "section"), NULL);
    figure_read_source(node);
    if (link->lanes == 3)
        node_fail_at(node, "lanes", "a port has 1, 2 or 4 lanes");
}

void optics_read(struct recipe *recipe, struct node *root)
{
    read_optics(&recipe->optics, node_get(root, "optics"));
    read_edid(&recipe->edid, node_get(root, "edid"));
    read_link(&recipe->link, node_get(root, "link"));
}

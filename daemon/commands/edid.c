/* `edid`: what a saved EDID says. */
#include <math.h>
#include <stdlib.h>

#include "base/text.h"
#include "daemon/commands/command.h"
#include "daemon/terminal.h"
#include "db/json_text.h"
#include "sequences/analysis/edid.h"

enum { MAX_FILE = 1024 * 1024 };

static const char *const COLOUR_NAMES[EDID_COLOURS] = {"red", "green", "blue", "white"};

static bool decode_file(const char *path, struct edid *edid, struct error *error)
{
    size_t size;
    char *contents = text_read_bytes(path, MAX_FILE, &size, error);
    if (!contents)
        return false;

    /* What is not text is taken for binary, so that a damaged header is reported as one. */
    char *text = edid_has_header((uint8_t *)contents, size)
                     ? NULL
                     : text_decode(path, contents, size, error);
    int line = 0;
    uint8_t *dumped = text ? edid_from_hex(text, &size, &line, error) : NULL;
    const bool ok =
        (dumped || !text) && edid_decode(dumped ? dumped : (uint8_t *)contents, size, edid, error);
    if (!ok && text)
        error_write_prefix(error, "%s:%d", path, line);
    else if (!ok)
        error_write_prefix(error, "%s", path);
    free(dumped);
    free(text);
    free(contents);
    return ok;
}

static json_t *timing_json(const struct edid_timing *t)
{
    return json_pack("{s:i, s:i, s:i, s:i, s:i, s:i, s:i, s:i, s:i, s:i, s:i, s:i, s:i, s:b, s:o}",
                     "h_active", t->h.active, "v_active", t->v.active, "h_blank", t->h.blank,
                     "v_blank", t->v.blank, "pixel_clock_khz", t->pixel_clock_khz, "h_front_porch",
                     t->h.front_porch, "h_sync", t->h.sync, "h_back_porch", t->h.back_porch,
                     "v_front_porch", t->v.front_porch, "v_sync", t->v.sync, "v_back_porch",
                     t->v.back_porch, "width_mm", t->h.size_mm, "height_mm", t->v.size_mm,
                     "interlaced", t->interlaced, "refresh_hz", json_from_number(t->refresh));
}

static void print_json(const struct edid *edid)
{
    json_t *colours = json_object();
    json_t *texts = json_array();
    json_t *checksums = json_array();
    char version[16];

    for (size_t i = 0; i < EDID_COLOURS; i++)
        json_object_set_new(
            colours, COLOUR_NAMES[i],
            json_pack("{s:f, s:f}", "x", edid->colours[i].x, "y", edid->colours[i].y));
    for (size_t i = 0; i < edid->text_count; i++)
        json_array_append_new(texts, json_pack("{s:s, s:s}", "kind", edid->texts[i].kind, "text",
                                               edid->texts[i].text));
    for (size_t i = 0; i < edid->block_count; i++)
        json_array_append_new(checksums, json_boolean(edid->checksum_ok[i]));
    snprintf(version, sizeof version, "%d.%d", edid->version, edid->revision);

    json_t *json = json_pack(
        "{s:s, s:i, s:b, s:o, s:I, s:i, s:i, s:s, s:b, s:i, s:i, s:o, s:o, s:o, s:i, s:o}",
        "manufacturer", edid->manufacturer, "product_code", edid->product_code, "checksum_ok",
        edid->checksum_ok[0], "timing", edid->has_timing ? timing_json(&edid->timing) : json_null(),
        "serial", (json_int_t)edid->serial, "week", edid->week, "year", edid->year, "edid_version",
        version, "digital", edid->digital, "width_cm", edid->width_cm, "height_cm", edid->height_cm,
        "gamma", json_from_number(edid->gamma), "chromaticity", colours, "texts", texts,
        "extension_count", (int)edid->extension_count, "block_checksums_ok", checksums);
    terminal_print_json(json);
    json_decref(json);
}

static void print_axis(const char *name, const struct edid_axis *axis)
{
    printf("  %-12s blank %d: front porch %d, sync %d, back porch %d; %d mm\n", name, axis->blank,
           axis->front_porch, axis->sync, axis->back_porch, axis->size_mm);
}

static void print_text(const struct edid *edid)
{
    const struct edid_timing *timing = &edid->timing;

    printf("Manufacturer   %s\n", edid->manufacturer);
    printf("Product code   0x%04X (%d)\n", (unsigned)edid->product_code, edid->product_code);
    printf("Serial number  %lu\n", (unsigned long)edid->serial);
    if (edid->week > 0 && edid->week < 255)
        printf("Made           week %d of %d\n", edid->week, edid->year);
    else
        printf("%-14s %d\n", edid->week ? "Model year" : "Made", edid->year);
    printf("Version        %d.%d, %s\n", edid->version, edid->revision,
           edid->digital ? "digital" : "analogue");
    if (edid->width_cm)
        printf("Size           %d x %d cm\n", edid->width_cm, edid->height_cm);
    if (!isnan(edid->gamma))
        printf("Gamma          %.2f\n", edid->gamma);
    puts("Chromaticity");
    for (size_t i = 0; i < EDID_COLOURS; i++)
        printf("  %-12s %.4f, %.4f\n", COLOUR_NAMES[i], edid->colours[i].x, edid->colours[i].y);
    if (edid->has_timing) {
        printf("Timing         %d x %d%s at %g MHz, %.2f Hz\n", timing->h.active, timing->v.active,
               timing->interlaced ? " interlaced" : "", timing->pixel_clock_khz / 1e3,
               timing->refresh);
        print_axis("horizontal", &timing->h);
        print_axis("vertical", &timing->v);
    } else {
        puts("Timing         none in the base block");
    }
    for (size_t i = 0; i < edid->text_count; i++)
        printf("Descriptor     %s: %s\n", edid->texts[i].kind, edid->texts[i].text);
    printf("Checksum       %s\n", edid->checksum_ok[0] ? "right" : "WRONG");
    printf("Extensions     %zu announced, %zu in the file\n", edid->extension_count,
           edid->block_count - 1);
}

static enum exit_status show(const struct options *options)
{
    struct edid edid;
    struct error error;

    if (options->operand_count == 0) {
        log_error("give the file that holds the EDID");
        return STATUS_BAD_INPUT;
    }
    const char *path = options->operands[0];
    if (!decode_file(path, &edid, &error))
        return command_outcome(STATUS_BAD_INPUT, &error);

    if (options->given[OPTION_JSON])
        print_json(&edid);
    else
        print_text(&edid);
    for (size_t i = 1; i < edid.block_count && i <= edid.extension_count; i++) {
        if (!edid.checksum_ok[i])
            log_warning("%s: the checksum of extension %zu is wrong", path, i);
    }
    if (edid.checksum_ok[0])
        return STATUS_PASS;
    log_error("%s: the checksum of the base block is wrong", path);
    return STATUS_FAIL;
}

const struct command edid_command = {
    .name = "edid",
    .usage = "FILE [OPTIONS]",
    .summary = "Decode an EDID that was saved in binary or as a hex dump",
    .options = TAKES(OPTION_JSON),
    .most_operands = 1,
    .carry_out = show,
};

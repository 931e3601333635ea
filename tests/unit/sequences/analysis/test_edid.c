#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "sequences/analysis/edid.h"
#include "tests/unit/support/check.h"

/* Section 11 of the G156HAN02.0's datasheet. */
static const char SHEET[] = "00ffffffffffff0006afed3000000000 211701049522137802e295a354529926\n"
                            "0f505400000001010101010101010101 010101010101143780b8703824401010\n"
                            "3e0058c110000018b82480b870382440 10103e0058c110000018000000fe0041\n"
                            "554f0a202020202020202020000000fe 004231353648414e30332e30200a00d9\n";

struct sample {
    uint8_t bytes[2 * EDID_BLOCK];
};

static struct sample sheet(void)
{
    struct sample sample = {0};
    struct error error;
    size_t size;
    int line;
    uint8_t *bytes = edid_from_hex(SHEET, &size, &line, &error);

    assert_ok(bytes != NULL, error);
    assert_int_equal(size, EDID_BLOCK);
    if (bytes)
        memcpy(sample.bytes, bytes, size);
    free(bytes);
    return sample;
}

static size_t compare(const struct sample *a, const struct sample *b, struct edid_difference *first)
{
    return edid_compare(a->bytes, sizeof a->bytes, b->bytes, sizeof b->bytes, first, first != NULL);
}

static void decodes_a_datasheets_table(void **state)
{
    const struct sample sample = sheet();
    struct edid edid;
    struct error error;

    (void)state;
    assert_ok(edid_decode(sample.bytes, EDID_BLOCK, &edid, &error), error);
    assert_true(edid.checksum_ok[0] && edid.digital && edid.has_timing);
    assert_string_equal(edid.manufacturer, "AUO");
    assert_int_equal(edid.product_code, 0x30ED);
    assert_true(edid.week == 33 && edid.year == 2013 && edid.version == 1 && edid.revision == 4);
    assert_true(edid.width_cm == 34 && edid.height_cm == 19);
    assert_near(edid.gamma, 2.2, 1e-9);
    assert_near(edid.colours[EDID_RED].x, (0xA3 * 4 + 3) / 1024.0, 0);
    assert_near(edid.colours[EDID_WHITE].x, 0.313, 0.001);
    assert_near(edid.colours[EDID_WHITE].y, 0.329, 0.001);
    assert_int_equal(edid.timing.pixel_clock_khz, 141000);
    assert_memory_equal(&edid.timing.h, (&(struct edid_axis){1920, 184, 16, 16, 152, 0, 344}),
                        sizeof edid.timing.h);
    assert_memory_equal(&edid.timing.v, (&(struct edid_axis){1080, 36, 3, 14, 19, 0, 193}),
                        sizeof edid.timing.v);
    assert_near(edid.timing.refresh, 141e6 / 2104 / 1116, 1e-9);
    assert_int_equal(edid.text_count, 2);
    assert_string_equal(edid.texts[1].text, "B156HAN03.0");
}

static void every_bit_is_compared_but_the_units_own(void **state)
{
    struct sample expected = sheet();

    (void)state;
    expected.bytes[126] = 1;
    for (size_t bit = 0; bit < 8 * sizeof expected.bytes; bit++) {
        const size_t at = bit / 8;
        struct sample actual = expected;
        struct edid_difference first;

        actual.bytes[at] ^= (uint8_t)(1U << bit % 8);
        const bool own = (at >= 12 && at <= 17) || at == 127;
        assert_int_equal(compare(&expected, &actual, &first) == 0, own);
        if (!own)
            assert_string_not_equal(first.expected, first.actual);
    }
}

static void a_difference_is_named_with_both_values(void **state)
{
    static const struct {
        size_t at;
        uint8_t value;
        struct edid_difference difference;
    } cases[] = {
        {10, 0xEC, {"product code", "0x30ED", "0x30EC"}},
        {23, 140, {"gamma", "2.20", "2.40"}},
        {54, 0x15, {"descriptor 1 pixel clock", "141000 kHz", "141010 kHz"}},
        {121, '2', {"descriptor 4 text", "B156HAN03.0", "B156HAN02.0"}},
    };
    const struct sample expected = sheet();

    (void)state;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct sample actual = expected;
        struct edid_difference found;

        actual.bytes[cases[i].at] = cases[i].value;
        assert_int_equal(compare(&expected, &actual, &found), 1);
        assert_string_equal(found.field, cases[i].difference.field);
        assert_string_equal(found.expected, cases[i].difference.expected);
        assert_string_equal(found.actual, cases[i].difference.actual);
    }
}

static void a_serial_descriptor_and_padding_may_vary(void **state)
{
    struct sample expected = sheet();

    (void)state;
    expected.bytes[111] = 0xFF;
    struct sample actual = expected;
    actual.bytes[113] = 'X';
    actual.bytes[200] = 1;
    assert_int_equal(compare(&expected, &actual, NULL), 0);
    actual.bytes[111] = 0xFE;
    assert_int_equal(compare(&expected, &actual, NULL), 1);
}

static void a_missing_extension_is_a_difference(void **state)
{
    struct sample sample = sheet();
    struct edid_difference found;

    (void)state;
    sample.bytes[126] = 1;
    assert_int_equal(edid_compare(sample.bytes, 256, sample.bytes, 128, &found, 1), 1);
    assert_string_equal(found.field, "blocks");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(decodes_a_datasheets_table),
        cmocka_unit_test(every_bit_is_compared_but_the_units_own),
        cmocka_unit_test(a_difference_is_named_with_both_values),
        cmocka_unit_test(a_serial_descriptor_and_padding_may_vary),
        cmocka_unit_test(a_missing_extension_is_a_difference),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

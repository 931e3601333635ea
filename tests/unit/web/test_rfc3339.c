#include "base/memory.h"
#include "tests/unit/support/check.h"
#include "web/rfc3339.h"

static void times_are_read(void **state)
{
    /* The seconds are those of `date +%s`. */
    static const struct {
        const char *text;
        int64_t micros;
    } cases[] = {
        {"1970-01-01", 0},
        {"2024-02-29", 1709164800000000},
        {"1969-12-31", -86400000000},
        {"2000-02-29", 951782400000000},
        {"2038-01-20", 2147558400000000},
        {"2100-03-01", 4107542400000000},
        {"9999-12-31", 253402214400000000},
        {"2023-11-14T22:13:20.25Z", 1700000000250000},
        {"2023-11-15t06:13:20+08:00", 1700000000000000},
        {"2023-11-15 06:13:20 08:00", 1700000000000000},
        {"2023-11-14T18:43:20.000001999-03:30", 1700000000000001},
    };

    (void)state;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        int64_t micros = -1;
        assert_true(rfc3339_parse(cases[i].text, &micros));
        assert_int_equal(micros, cases[i].micros);
    }
}

static void other_text_is_refused(void **state)
{
    static const char *const cases[] = {"",
                                        "2023",
                                        "2023-02-29",
                                        "2100-02-29",
                                        "2040-04-31",
                                        "2023-00-10",
                                        "2023-01-00",
                                        "2023-1-1",
                                        "2023-11-14T",
                                        "2023-11-14T22:13:20",
                                        "2023-11-14T24:00:00Z",
                                        "2023-11-14T22:13:20.Z",
                                        "2023-11-14T22:13:20+08",
                                        "2023-11-14T22:13:20Zx"};
    int64_t micros;

    (void)state;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        if (rfc3339_parse(cases[i], &micros))
            fail_msg("accepted '%s'", cases[i]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(times_are_read),
                                       cmocka_unit_test(other_text_is_refused)};

    return cmocka_run_group_tests(tests, NULL, NULL);
}

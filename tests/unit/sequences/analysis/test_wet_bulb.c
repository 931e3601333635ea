#include <math.h>

#include "sequences/analysis/wet_bulb.h"
#include "tests/unit/support/check.h"

/* From a psychrometric chart at sea level. */
static void agrees_with_the_chart(void **state)
{
    (void)state;
    assert_near(wet_bulb_temperature(20, 50), 13.8, 0.2);
    assert_near(wet_bulb_temperature(40, 90), 38.4, 0.2);
    assert_near(wet_bulb_temperature(30, 100), 30, 0.01);
    assert_true(isnan(wet_bulb_temperature(30, NAN)));
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(agrees_with_the_chart)};

    return cmocka_run_group_tests(tests, NULL, NULL);
}

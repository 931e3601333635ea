/* The steps that need a person, with the rig's observer as the operator. */
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "tests/unit/support/check.h"
#include "tests/unit/support/rig.h"

typedef enum answer_state operator_habit(struct rig *rig, struct answer *answer);

static struct question question;
static bool question_is_up;
static int questions;
static operator_habit *respond;

static void ask(void *rig, const struct question *asked)
{
    (void)rig;
    assert_true(question_is_up != (asked != NULL));
    question_is_up = asked != NULL;
    questions += question_is_up;
    if (asked)
        question = *asked;
}

static enum answer_state await_answer(void *rig, struct answer *answer)
{
    assert_true(question_is_up);
    clock_sleep(20 * MILLISECOND);
    return respond(rig, answer);
}

/* With a NULL `habit`, nobody is there. */
static void run_with(struct rig *rig, operator_habit *habit, const char *plan,
                     const char *injection, enum verdict verdict, const char *reason)
{
    rig->observer.ask = habit ? ask : NULL;
    rig->observer.await_answer = await_answer;
    respond = habit;
    questions = 0;
    rig_expect(rig, plan, injection, verdict, reason);
    assert_false(question_is_up);
}

static enum answer_state agrees(struct rig *rig, struct answer *answer)
{
    (void)rig;
    *answer = (struct answer){.choice = 0, .by = "Kim"};
    return ANSWER_GIVEN;
}

static enum answer_state declines(struct rig *rig, struct answer *answer)
{
    (void)rig;
    *answer = (struct answer){.choice = 1};
    return ANSWER_GIVEN;
}

static enum answer_state sees_a_line_on_red_and_blue(struct rig *rig, struct answer *answer)
{
    uint32_t shown = rig->circuit->picture.colours[0][0];

    assert_true(rig->circuit->pins[PIN_LIGHT]);
    agrees(rig, answer);
    answer->choice = shown == 0xFF0000 || shown == 0x0000FF;
    for (size_t i = 0; i < question.defect_count; i++)
        answer->defects[i] = strcmp(question.defects[i].code, "line") == 0;
    text_copy(answer->note, sizeof answer->note, "near the top");
    return ANSWER_GIVEN;
}

static enum answer_state is_too_late(struct rig *rig, struct answer *answer)
{
    agrees(rig, answer);
    return ANSWER_TIMED_OUT;
}

static enum answer_state gives_no_choice(struct rig *rig, struct answer *answer)
{
    (void)rig, (void)answer;
    return ANSWER_GIVEN;
}

static enum answer_state ponders(struct rig *rig, struct answer *answer)
{
    (void)rig, (void)answer;
    return ANSWER_AWAITED;
}

static enum answer_state stops_the_run(struct rig *rig, struct answer *answer)
{
    rig_stop(rig);
    return ponders(rig, answer);
}

static void inspection_records_each_answer(void **state)
{
    struct rig *rig = rig_create(NOTEBOOK, NULL, NULL);

    (void)state;
    run_with(rig, agrees, "inspect", NULL, VERDICT_PASS, NULL);
    assert_int_equal(questions, 6);
    assert_string_equal(rig_measurement(rig, "inspect.grey-128")->note, "good; by Kim");

    run_with(rig, sees_a_line_on_red_and_blue, "inspect", NULL, VERDICT_FAIL, NULL);
    assert_int_equal(questions, 6);
    assert_string_equal(rig->record->reason, "the operator found on red: line");
    assert_string_equal(rig_measurement(rig, "inspect.blue")->note, "line; by Kim; near the top");
    assert_int_equal(rig_measurement(rig, "inspect.green")->verdict, VERDICT_PASS);
    assert_near(rig_value(rig, "inspect.defect.line"), 2, 0);

    run_with(rig, declines, "inspect", NULL, VERDICT_FAIL, "found on black: defect");
    rig_destroy(rig);
}

static void without_an_answer_nothing_is_good(void **state)
{
    struct rig *rig = rig_create(NOTEBOOK, NULL, NULL);

    (void)state;
    run_with(rig, NULL, "inspect", NULL, VERDICT_ERROR, "nobody is there");
    run_with(rig, is_too_late, "inspect", NULL, VERDICT_ERROR, "no answer within");
    assert_null(rig_measurement(rig, "inspect.black"));
    run_with(rig, gives_no_choice, "inspect", NULL, VERDICT_ERROR, "none of the choices");
    rig_destroy(rig);
}

static void the_panel_is_watched_while_the_operator_thinks(void **state)
{
    struct rig *rig = rig_create(NOTEBOOK, NULL, NULL);

    (void)state;
    run_with(rig, stops_the_run, "inspect", NULL, VERDICT_ABORTED, RIG_STOP_REASON);
    run_with(rig, ponders, "inspect", "interlock=10", VERDICT_ABORTED, "interlock");
    /* Then only the engine's own look at the rails can find a short. */
    rig->fixture->lines[LINE_OVERLOAD].present = false;
    run_with(rig, ponders, "inspect", "short=10", VERDICT_FAIL, "short circuit");
    assert_int_equal(questions, 1);
    rig_destroy(rig);
}

static enum answer_state moves_the_probe(struct rig *rig, struct answer *answer)
{
    rig->circuit->probe_point =
        strtoul(question.text + strcspn(question.text, "123456789"), NULL, 10) - 1;
    return agrees(rig, answer);
}

static void the_operator_moves_the_probe_to_points_that_lack_one(void **state)
{
    struct rig *rig = rig_create(NOTEBOOK, "plans:\n", "plans:\n  nine: [power-on, uniformity]\n");
    struct device **probes = rig->fixture->point_probes;

    (void)state;
    run_with(rig, moves_the_probe, "nine", NULL, VERDICT_PASS, NULL);
    assert_int_equal(questions, 0);

    double with_nine = rig_value(rig, "optical.uniformity");
    probes[0] = probes[8] = NULL;
    run_with(rig, moves_the_probe, "nine", NULL, VERDICT_PASS, NULL);
    assert_int_equal(questions, 3);
    assert_int_equal(rig->circuit->probe_point, FIXTURE_CENTRE);
    assert_near(rig_value(rig, "optical.uniformity"), with_nine, 0.5);

    run_with(rig, moves_the_probe, "nine", "uneven", VERDICT_FAIL, "optical.uniformity");
    run_with(rig, declines, "nine", NULL, VERDICT_ERROR, "could not do this");
    assert_contains(json_string_value(json_array_get(rig->record->warnings, 0)), "off the centre");
    run_with(rig, NULL, "nine", NULL, VERDICT_ERROR, "nobody is there");
    rig_destroy(rig);
}

static void the_operator_confirms_a_chamber_and_the_sensor_checks_it(void **state)
{
    struct rig *rig =
        rig_create(NOTEBOOK, "plans:\n",
                   "plans:\n  warm: [chamber: {temperature: 40 degC, soak: 1 min}, power-on]\n");

    (void)state;
    rig->fixture->chamber = NULL;
    run_with(rig, agrees, "warm", "ambient=41", VERDICT_PASS, NULL);
    assert_contains(question.text, "40 degC and dry air");
    assert_string_equal(rig_measurement(rig, "chamber.set_temperature")->note, "confirmed by Kim");

    run_with(rig, agrees, "warm", NULL, VERDICT_ERROR, "chamber.ambient.temperature is 2");
    assert_int_equal(rig->circuit->power_ons, 0);
    run_with(rig, NULL, "warm", "ambient=41", VERDICT_ERROR, "nobody is there");
    rig_destroy(rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(inspection_records_each_answer),
        cmocka_unit_test(without_an_answer_nothing_is_good),
        cmocka_unit_test(the_panel_is_watched_while_the_operator_thinks),
        cmocka_unit_test(the_operator_moves_the_probe_to_points_that_lack_one),
        cmocka_unit_test(the_operator_confirms_a_chamber_and_the_sensor_checks_it),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}

#include "tests/unit/sequences/bus_faults/survey.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "tests/unit/support/check.h"

/* Longer than the heartbeat relay holds. */
#define RELAY_PATIENCE (1 * SECOND)

struct trial {
    struct survey *survey;
    struct rig *rig;
    struct bus_fault fault;
    const struct transaction *target;
};

static void expect(struct trial *trial, bool holds, const char *what, const char *detail)
{
    static const char *const reaches[] = {"once", "and its wire from then on",
                                          "and its bus from then on"};
    const struct run_record *record = trial->rig->record;

    if (holds)
        return;
    trial->survey->wrong++;
    print_error("%s, transaction %zu (%s: %s) %s %s: %s%s [%s: %s]\n", trial->survey->model,
                trial->fault.at, trial->target->wire, trial->target->action,
                trial->fault.takes_effect ? "unanswered" : "unheard", reaches[trial->fault.reach],
                what, detail, verdict_name(record->verdict), record->reason);
}

/* Where the station loses hold of an output or sight of the lid, all power goes at once. */
static bool may_break_the_sequence(const struct trial *trial)
{
    const struct transaction *target = trial->target;
    enum fault_reach reach = trial->fault.reach;

    return transaction_makes_an_edge(target) || transaction_is_on(target, LINE_INTERLOCK) ||
           (transaction_is_on(target, LINE_HEARTBEAT) && reach != FAULT_ONCE) ||
           ((target->bus == BUS_GPIO || target->bus == BUS_PWM) && reach == FAULT_BUS_FROM_THEN_ON);
}

static size_t count_vcom_stores(const struct circuit *circuit)
{
    const struct vcom_protocol *chip = &circuit->unit.spec.vcom;
    const char *log = circuit->vcom_log.size ? circuit->vcom_log.data : "";
    size_t count = 0;
    char line[32];

    snprintf(line, sizeof line, " %02X %02X %02X\n", chip->address << 1, chip->control_register,
             chip->store_command);
    for (; (log = strstr(log, line)); log++)
        count++;
    return count;
}

/* A time-out may lengthen an interval, and leaves the panel a little warmer. */
static bool is_same(const struct measurement *found, const struct measurement *sound)
{
    double lost = nanos_to_seconds(faulty_buses_log()->time_lost);
    double slack = strcmp(sound->unit, "s") == 0 ? 1.1 * lost : lost > 0 ? 0.03 * sound->value : 0;

    /* Light follows the warming so finely that even a look which is left out shows in it. */
    if (strncmp(sound->name, "optical.", strlen("optical.")) == 0 ||
        strcmp(sound->name, "bl.dimming.least_rise") == 0 || strcmp(sound->unit, "cd/m2") == 0)
        slack = fmax(slack, 1e-4 * fabs(sound->value));
    return strcmp(found->name, sound->name) == 0 &&
           fabs(found->value - sound->value) <= fabs(slack) + 1e-9;
}

static bool follows_the_last_edge(const struct trial *trial)
{
    for (size_t i = trial->fault.at; i < trial->survey->count; i++) {
        if (transaction_makes_an_edge(&trial->survey->transactions[i]))
            return false;
    }
    return true;
}

/*
 * Modbus tries again, and an instrument is greeted twice. The relay bridges a missed beat, the
 * monitors see a short without the overload line, and the first look at the lid is thrown away.
 * So is the last look at a rail before it is switched off, if it fails. After the last edge the
 * lid no longer matters.
 */
static bool may_be_survived(const struct trial *trial)
{
    const struct transaction *target = trial->target;

    return target->bus == BUS_MODBUS || strcmp(target->action, "*IDN?") == 0 ||
           transaction_is_on(target, LINE_HEARTBEAT) || transaction_is_on(target, LINE_OVERLOAD) ||
           (transaction_is_on(target, LINE_INTERLOCK) && follows_the_last_edge(trial)) ||
           (trial->fault.reach == FAULT_ONCE && (transaction_is_on(target, LINE_INTERLOCK) ||
                                                 strncmp(target->wire, "fixture", 7) == 0));
}

static void expect_a_true_pass(struct trial *trial)
{
    const struct run_record *sound = trial->survey->record;

    expect(trial, may_be_survived(trial), "it passed", "");
    expect(trial, trial->rig->circuit->unit.vcom_stored == trial->survey->vcom_after,
           "it passed without the tuned VCOM code", "");
    for (size_t s = 0; s < sound->step_count; s++) {
        const struct step_record *step = &trial->rig->record->steps[s];
        bool whole = step->measurement_count == sound->steps[s].measurement_count;

        expect(trial, whole, "it passed with other measurements in ", step->name);
        for (size_t m = 0; whole && m < step->measurement_count; m++)
            expect(trial, is_same(&step->measurements[m], &sound->steps[s].measurements[m]),
                   "it passed with another value of ", step->measurements[m].name);
    }
}

static void expect_unpowered(struct trial *trial)
{
    struct circuit *circuit = trial->rig->circuit;
    bool supplies_deaf = trial->target->bus == BUS_MODBUS && trial->fault.reach != FAULT_ONCE &&
                         !trial->fault.takes_effect;

    for (enum pin pin = 0; pin < PIN_COUNT; pin++)
        expect(trial, !circuit->pins[pin] || trial->rig->shown_powered,
               "it is shown as safe to touch with power on ", pin_names[pin]);
    clock_sleep(RELAY_PATIENCE);
    circuit_enter(circuit);
    circuit_leave(circuit);
    for (enum pin pin = 0; pin < PIN_COUNT; pin++)
        expect(trial, !circuit->pins[pin], "left on: ", pin_names[pin]);
    for (size_t i = 0; i < SIM_SUPPLY_COUNT; i++)
        expect(trial, !circuit->supplies[i].on || supplies_deaf, "a supply is left on", "");
}

/* Only the relay can take away an output that has stuck, so it must not wait for the supplies. */
static void expect_heartbeat_stopped(struct trial *trial)
{
    const struct bus_log *log = faulty_buses_log();
    bool vdd_is_off = false;

    for (size_t i = trial->fault.at; i < log->count; i++) {
        const struct transaction *later = &log->transactions[i];

        vdd_is_off |=
            transaction_is_on(later, LINE_VDD_SWITCH) && strcmp(later->action, "set 0") == 0;
        if (vdd_is_off && transaction_is_on(later, LINE_HEARTBEAT)) {
            expect(trial, false, "the heartbeat goes on", "");
            return;
        }
    }
}

/* A switch that will not move is cut at once, before any instrument is asked. */
static void expect_cut_first(struct trial *trial)
{
    const struct bus_log *log = faulty_buses_log();
    bool asked = false;

    for (size_t i = trial->fault.at + 1; i < log->count; i++) {
        const struct transaction *later = &log->transactions[i];

        if (transaction_is_on(later, LINE_VDD_SWITCH)) {
            expect(trial, !asked, "the cut waited for an instrument", "");
            return;
        }
        asked |= later->bus != BUS_GPIO && later->bus != BUS_PWM;
    }
}

static void expect_no_breach(struct trial *trial, const char *what)
{
    expect(trial, trial->rig->referee.breach_count == 0, what, trial->rig->referee.breaches[0]);
}

static void stop_after_first_step(void *rig, size_t index)
{
    (void)index;
    rig_stop(rig);
}

/* A line or supply that was left on must not reach the next panel when the relay closes again. */
static void expect_next_panels_unharmed(struct trial *trial)
{
    trial->rig->observer.step_ended = stop_after_first_step;
    for (int run = 0; run < 2; run++) {
        nanos began = clock_now();

        rig_run(trial->rig, "line", NULL);
        for (enum pin pin = 0; pin < PIN_COUNT; pin++)
            expect(trial, trial->rig->circuit->changed_at[pin] <= began,
                   "preparing the next run put power on ", pin_names[pin]);
        faulty_buses_mend();
    }
    expect(trial, trial->rig->record->steps[0].verdict == VERDICT_PASS,
           "the slot does not recover once the bus has", "");
}

void survey_try(struct survey *survey, struct bus_fault fault)
{
    struct rig *rig = rig_create(survey->model, NULL, NULL);
    struct trial trial = {survey, rig, fault, &survey->transactions[fault.at]};

    faulty_buses_fit(rig, &fault);
    rig_run(rig, "line", NULL);

    const struct bus_log *log = faulty_buses_log();
    enum verdict verdict = rig->record->verdict;
    int code = rig->circuit->unit.vcom_stored;
    assert_true(log->failed_count > 0);
    assert_string_equal(log->transactions[fault.at].wire, trial.target->wire);
    assert_string_equal(log->transactions[fault.at].action, trial.target->action);
    survey->cases[verdict]++;

    expect(&trial, verdict == VERDICT_PASS || verdict == VERDICT_ERROR,
           "the station does not take the blame", "");
    if (transaction_makes_an_edge(trial.target) && fault.reach != FAULT_ONCE)
        expect_heartbeat_stopped(&trial);
    if (transaction_is_on(trial.target, LINE_VDD_SWITCH) && fault.reach != FAULT_ONCE)
        expect_cut_first(&trial);
    expect(&trial, count_vcom_stores(rig->circuit) <= 1, "VCOM was stored twice", "");
    expect(&trial, code == survey->vcom_before || code == survey->vcom_after,
           "a trial code was stored", "");
    if (verdict == VERDICT_PASS)
        expect_a_true_pass(&trial);
    if (verdict == VERDICT_PASS || !may_break_the_sequence(&trial))
        expect_no_breach(&trial, "the referee objects ");
    expect_unpowered(&trial);
    if (verdict != VERDICT_PASS)
        expect_next_panels_unharmed(&trial);
    rig_destroy(rig);
}

struct survey survey_start(const char *model)
{
    struct survey survey = {.model = model};
    struct rig *rig = rig_create(model, NULL, NULL);
    const struct measurement *before;

    faulty_buses_fit(rig, NULL);
    rig_expect(rig, "line", NULL, VERDICT_PASS, NULL);

    const struct bus_log *log = faulty_buses_log();
    survey.count = log->count;
    survey.transactions = memory_new(log->count, sizeof *log->transactions);
    memcpy(survey.transactions, log->transactions, log->count * sizeof *log->transactions);
    survey.vcom_before = survey.vcom_after = rig->circuit->unit.vcom_stored;
    if ((before = rig_measurement(rig, "vcom.code_before"))) {
        survey.vcom_before = (int)before->value;
        assert_int_equal(count_vcom_stores(rig->circuit), 1);
    }
    survey.record = rig->record;
    rig->record = NULL;
    rig_destroy(rig);
    return survey;
}

void survey_finish(struct survey *survey)
{
    print_message("%s: %zu transactions; cases: %zu pass, %zu fail, %zu error, %zu aborted\n",
                  survey->model, survey->count, survey->cases[VERDICT_PASS],
                  survey->cases[VERDICT_FAIL], survey->cases[VERDICT_ERROR],
                  survey->cases[VERDICT_ABORTED]);
    run_record_destroy(survey->record);
    free(survey->transactions);
    assert_int_equal(survey->wrong, 0);
}

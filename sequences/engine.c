#include "sequences/engine.h"

#include "base/memory.h"
#include "base/text.h"
#include "sequences/measurements.h"
#include "sequences/power/intervals.h"
#include "sequences/power/supplies.h"
#include "sequences/steps/step.h"
#include "sequences/turn.h"
#include "sequences/verdict.h"

void stop_request_make(struct stop_request *request, enum verdict verdict, const char *reason)
{
    if (atomic_flag_test_and_set(&request->taken))
        return;
    text_copy(request->reason, sizeof request->reason, reason);
    request->verdict = verdict;
}

struct run_record *engine_new_record(const struct recipe *recipe, const struct plan *plan)
{
    struct run_record *record = run_record_create(plan->step_count);

    record->panel = memory_text(recipe->model);
    record->plan = memory_text(plan->name);
    record->recipe_text = memory_text(recipe->text);
    record->started_at = clock_wall_micros();
    json_array_extend(record->assumptions, recipe->assumptions);
    for (size_t i = 0; i < recipe->interval_count; i++) {
        const struct interval *interval = &recipe->intervals[i];

        if (!interval->not_measured)
            json_array_append_new(record->intervals,
                                  json_pack("{ss ss ss}", "symbol", interval->symbol, "from",
                                            event_kinds[interval->from].name, "to",
                                            event_kinds[interval->to].name));
    }
    for (size_t i = 0; i < plan->step_count; i++)
        record->steps[i].name = memory_text(plan->steps[i].name);
    return record;
}

/* Whether a step that failed has left the panel wholly on or wholly off, as the plan expects. */
static bool failed_harmlessly(const struct run *run, const struct step_kind *kind)
{
    const struct power_state *power = &run->power;
    bool wanted_on = kind->after == POWER_EITHER ? power->on[PIN_VDD] : kind->after == POWER_ON;

    if (run->step->verdict != VERDICT_FAIL || kind->ends_plan_on_fail || !power->prepared ||
        power->cut || power->collapse_noted)
        return false;
    for (enum pin pin = 0; pin <= PIN_LIGHT; pin++) {
        if (power->timing.has[pin] && power->on[pin] != wanted_on)
            return false;
    }
    return true;
}

static void attempt(struct run *run, const struct plan_step *step, bool is_last)
{
    bool finished = (is_last || run_may_go_on(run)) &&
                    (!turn_is_needed(run->fixture, step->kind->uses) || turn_take(run)) &&
                    step->kind->run(run, step->settings);

    finished &= turn_end(run);
    if (run->step->verdict == VERDICT_NONE && finished)
        run->step->verdict = VERDICT_PASS;
    else if (run->step->verdict == VERDICT_NONE)
        verdict_worsen(run->step, VERDICT_ERROR, "the step ended early without a reason");
    run->keeps_worst = run->quiet = run->unhurried = false;
}

static void warn_of_marginals(struct run *run)
{
    for (size_t i = 0; i < run->step->measurement_count; i++) {
        const struct measurement *found = &run->step->measurements[i];

        if (found->marginal && !found->superseded)
            run_warn(run, "%s is %s, which is %s", found->name, QUANTITY(found->value, found->unit),
                     found->note);
    }
}

static void run_step(struct run *run, size_t index, bool is_last)
{
    const struct plan_step *step = &run->plan->steps[index];
    nanos began = clock_now();

    run->step->start = nanos_to_seconds(began - run->began);
    attempt(run, step, is_last);
    for (int number = 1; number <= step->retries && failed_harmlessly(run, step->kind) &&
                         run->stop->verdict == VERDICT_NONE;
         number++) {
        run_warn(run, "attempt %d of %s failed: %s", number, step->name, run->step->reason);
        measurements_supersede(run->step, number);
        attempt(run, step, is_last);
    }
    warn_of_marginals(run);
    run->step->duration = nanos_to_seconds(clock_now() - began);
}

void engine_run(const struct run_setup *setup, struct run_record *record)
{
    struct run run = {
        .recipe = setup->recipe,
        .plan = setup->plan,
        .fixture = setup->fixture,
        .stop = setup->stop,
        .resumption = setup->resumption,
        .awaits_loading = setup->awaits_loading,
        .observer = setup->observer,
        .record = record,
        .began = clock_now(),
        .climate = setup->recipe->environment,
        .power = {.memory = setup->memory},
    };
    bool going_on = true;

    for (size_t i = 0; i < record->step_count; i++) {
        bool is_last = i + 1 == record->step_count;

        run.step = &record->steps[i];
        run.winding_down = !going_on;
        if (going_on || is_last) {
            run_step(&run, i, is_last);
        } else {
            run.step->verdict = VERDICT_SKIPPED;
            run.step->start = nanos_to_seconds(clock_now() - run.began);
        }
        going_on = run.step->verdict == VERDICT_PASS ||
                   (run.plan->goes_on && failed_harmlessly(&run, run.plan->steps[i].kind));
        if (run.observer.step_ended)
            run.observer.step_ended(run.observer.context, i);
    }
    fixture_unguard(run.fixture);
    supplies_release(&run);

    intervals_list_unmeasured(&run);
    json_array_extend(record->not_measured, run.recipe->not_measured);
    record->duration = nanos_to_seconds(clock_now() - run.began);
    verdict_of_run(record, run.stop->verdict, run.stop->reason);
}

double engine_plan_waits(const struct recipe *recipe, const struct plan *plan)
{
    struct schedule schedule = planner_ideal_schedule(recipe);
    double total = 0;

    for (size_t i = 0; i < plan->step_count; i++) {
        const struct plan_step *step = &plan->steps[i];

        if (step->kind->waits)
            total += step->kind->waits(step->settings, recipe, &schedule);
    }
    return total;
}

#include "sequences/power/power.h"

#include <math.h>
#include <string.h>

#include "sequences/power/capture.h"
#include "sequences/power/intervals.h"
#include "sequences/power/sequencer.h"
#include "sequences/power/strings.h"
#include "sequences/power/supplies.h"
#include "sequences/power/watch.h"
#include "sequences/steps/ripple.h"

/* Allows for an edge that comes late, and for a backlight's start. */
static const double capture_slack = 0.08;
static const double samples_per_ramp = 40;

bool power_select_rise(struct run *run, enum pin rail, enum rise_purpose purpose)
{
    struct error error;
    size_t index = 0;
    bool ok = fit_rise(run->recipe, run->fixture, rail, purpose, &index, &error) &&
              fixture_select_rise(run->fixture, rail, index, &error);

    run->power.timing.ramps[rail][PHASE_UP] =
        nanos_from_seconds(run->fixture->rails[rail].rises[index]);
    return run_device(run, ok, &error);
}

bool power_await_ready(struct run *run)
{
    /* A switch that has failed closed shows only once the supply behind it has risen. */
    return supplies_await(run) && sequencer_see_discharged(run) && sequencer_rest(run);
}

static double planned(const struct run *run, enum event event)
{
    return nanos_to_seconds(run->power.schedule.earliest[event]);
}

/* One capture holds the ramps of both rails, triggered by the one that moves first. */
static void plan_capture(const struct run *run, struct capture *capture, enum phase phase)
{
    struct scope_setup *setup = &capture->setup;
    double trigger_time = NAN;

    setup->trigger = phase == PHASE_UP ? SCOPE_RISING : SCOPE_FALLING;
    setup->interval = INFINITY;
    for (unsigned i = 0; run->fixture->scope && i < RAIL_COUNT; i++) {
        enum pin rail = phase == PHASE_UP ? i : RAIL_COUNT - 1 - i;
        double ramp = nanos_to_seconds(run->power.timing.ramps[rail][phase]);
        double time = planned(run, event_of_edge(rail, phase));

        if (!run->recipe->has[rail] || !run->fixture->rails[rail].voltage_channel)
            continue;
        if (isnan(trigger_time))
            trigger_time = time;
        capture_add_voltage(capture, run, rail);
        /* Half way through its ramp, the trigger may come after the other rail has moved. */
        setup->before = fmax(setup->before, 2 * ramp);
        setup->after = fmax(setup->after, time - trigger_time + 3 * ramp + capture_slack);
        setup->interval = fmin(setup->interval, ramp / samples_per_ramp);
    }
}

static bool judge_ramp(struct run *run, const struct capture *capture, enum pin rail,
                       enum phase phase, struct edge *edge)
{
    const struct interval *interval = recipe_ramp(run->recipe, rail, phase);
    const struct rail *limits = &run->recipe->rails[rail];
    bool rising = phase == PHASE_UP;

    if (!capture_find_edge(run, capture, rail, phase, edge))
        return false;

    double time = edge->end - edge->begin;
    bool ok =
        !interval || run_measure(run, (struct finding){.name = NAME("timing.%s", interval->symbol),
                                                       .value = time,
                                                       .uncertainty = edge->uncertainty,
                                                       .limits = &interval->limits,
                                                       .station_owes = true});
    ok &= run_measure(
        run, (struct finding){
                 .name = NAME("%s.%s", pin_names[rail], rising ? "overshoot" : "fall_reversal"),
                 .value = rising ? edge->overshoot : edge->reversal,
                 .limits = rising ? &limits->overshoot : &limits->fall_reversal,
                 .station_owes = true});
    if (!ok)
        capture_keep(run, NAME("%s.voltage", pin_names[rail]), "V",
                     capture_waveform(capture, rail, false), edge->begin - time,
                     edge->end + 2 * time);
    return ok;
}

static bool judge_capture(struct run *run, struct capture *capture, enum phase phase)
{
    bool ok = true;

    if (capture->setup.channel_count == 0)
        return true;
    if (!capture_fetch(run, capture))
        return false;
    for (enum pin rail = 0; rail < RAIL_COUNT; rail++) {
        struct edge edge;

        if (!capture_waveform(capture, rail, false))
            continue;

        bool judged = judge_ramp(run, capture, rail, phase, &edge);
        if (judged && capture_waveform(capture, rail, true))
            judged = capture_judge_inrush(run, capture, rail, &edge, capture->setup.after);
        ok &= judged;
    }
    return ok;
}

static bool check_rails(struct run *run)
{
    struct monitor_reading readings[RAIL_COUNT];

    if (!watch_read_all(run, readings) || !watch_is_alive(run, PIN_VDD, &readings[PIN_VDD]))
        return false;
    for (enum pin rail = 0; rail < RAIL_COUNT; rail++) {
        if (run->recipe->has[rail] &&
            !run_measure(run, (struct finding){.name = NAME("%s.voltage", pin_names[rail]),
                                               .value = readings[rail].voltage,
                                               .limits = &run->recipe->rails[rail].voltage,
                                               .station_owes = true}))
            return false;
    }
    return true;
}

/* Whether light.on may be as late as a stalled scope makes it: no maximum, and nothing after it. */
static bool light_can_wait(const struct run *run)
{
    for (enum event event = 0; event < EVENT_COUNT; event++) {
        if (run->power.schedule.least[EVENT_LIGHT_ON][event] != UNRELATED)
            return false;
    }
    return true;
}

/* Powers up, and collects the ramps in the wait for the light. */
static bool sequence_around(struct run *run, struct capture *ramps)
{
    bool all_but_light[PIN_COUNT];
    struct monitor_reading readings[RAIL_COUNT];

    memcpy(all_but_light, run->power.timing.has, sizeof all_but_light);
    all_but_light[PIN_LIGHT] = false;
    if (!sequencer_up(run, all_but_light))
        return false;

    nanos recorded =
        run->power.memory->moments[EVENT_VDD_UP].latest + nanos_from_seconds(ramps->setup.after);
    /* The cut of a runaway current must not wait for the scope. */
    if (!run_wait_until(run, recorded - nanos_from_seconds(capture_slack / 2)) ||
        !watch_read_all(run, readings) || !run_wait_until(run, recorded))
        return false;

    bool collected = capture_collect(run, ramps);
    watch_look_for_collapse(run);
    if (collected)
        ripple_look_ahead(run);
    watch_look_for_collapse(run); /* a rail that went meanwhile is not lit */
    return sequencer_switch_light(run, true);
}

bool power_up(struct run *run, enum power_view view)
{
    bool with_inrush = view == VIEW_BACKLIGHT_INRUSH;
    struct capture capture = {0};

    if (!power_select_rise(run, PIN_VDD, RISE_NORMAL) ||
        (run->recipe->has[PIN_BL] &&
         !power_select_rise(run, PIN_BL, with_inrush ? RISE_NORMAL_AND_INRUSH : RISE_NORMAL)))
        return false;
    if (view != VIEW_NONE)
        plan_capture(run, &capture, PHASE_UP);
    if (with_inrush) {
        capture_add_current(&capture, run, PIN_BL);
        capture.setup.after =
            fmax(capture.setup.after, planned(run, EVENT_LIGHT_ON) + 2 * capture_slack);
    }
    run_say(run, NAN, "waiting out the off time");
    if (!strings_set_drive(run, &run->recipe->strings.normal) || !strings_await_drained(run) ||
        (capture.setup.channel_count > 0 && !capture_arm(run, &capture)) || !power_await_ready(run))
        return false;

    run_say(run, NAN, "powering up");
    run->preset.settled_at = 0;
    bool ok = capture.setup.channel_count > 0 && !with_inrush && light_can_wait(run)
                  ? sequence_around(run, &capture)
                  : sequencer_up(run, run->power.timing.has);
    ok &= intervals_record(run, PHASE_UP);
    ok = ok && check_rails(run) && judge_capture(run, &capture, PHASE_UP);
    capture_release(&capture);
    if (ok)
        ripple_look_ahead(run);
    return ok;
}

void power_preset_fall(struct run *run)
{
    struct capture capture = {0};

    plan_capture(run, &capture, PHASE_DOWN);
    if (capture.setup.channel_count > 0)
        capture_preset(run, &capture);
}

bool power_down(struct run *run, enum power_view view)
{
    struct power_state *power = &run->power;
    struct capture capture = {0};
    struct error error;

    watch_look_for_collapse(run);
    /* VDD must not fall under a WP that has stuck high, and only the relay can take that away. */
    if (power->on[PIN_VDD] && !power->cut && !fixture_set(run->fixture, LINE_WP, false, &error)) {
        watch_cut(run);
        power->memory->known = false;
        return run_device(run, false, &error);
    }
    if (power->cut || fixture_emergency(run->fixture) != EMERGENCY_NONE) {
        watch_cut(run);
        power->memory->known = false;
        return run->winding_down || run_may_go_on(run);
    }
    if (!power->on[PIN_VDD])
        return true;

    run_say(run, NAN, "powering down");
    if (view != VIEW_NONE)
        plan_capture(run, &capture, PHASE_DOWN);

    bool armed = capture.setup.channel_count == 0 || capture_arm(run, &capture);
    bool ok = sequencer_down(run);
    ok &= intervals_record(run, PHASE_DOWN);
    ok = ok && armed && judge_capture(run, &capture, PHASE_DOWN);
    capture_release(&capture);
    if (power->cut)
        power->memory->known = false;
    return ok;
}

double power_up_waits(const struct recipe *recipe, const struct schedule *schedule)
{
    return nanos_to_seconds(planner_rest_before(recipe, PHASE_UP) + schedule->length[PHASE_UP]);
}

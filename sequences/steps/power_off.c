/* The datasheet's power-down. As a plan's last step it also makes the fixture safe to touch. */
#include "sequences/power/power.h"
#include "sequences/power/sequencer.h"
#include "sequences/power/supplies.h"
#include "sequences/steps/chamber.h"
#include "sequences/steps/step.h"
#include "sequences/turn.h"

static double waits(const void *settings, const struct recipe *recipe,
                    const struct schedule *schedule)
{
    (void)settings;
    (void)recipe;
    return nanos_to_seconds(schedule->length[PHASE_DOWN]);
}

static bool make_safe_to_touch(struct run *run)
{
    struct error error;

    if (!run->power.supplied)
        return true;

    /* No monitor sees a signal that has stuck. */
    bool lowered = run_device(run, fixture_lower_outputs(run->fixture, &error), &error);
    /* An open switch keeps the panel unpowered even if its supply no longer answers. */
    bool stopped = supplies_stop(run);
    bool discharged = sequencer_see_discharged(run);

    if (lowered && discharged && run->observer.power_changed)
        run->observer.power_changed(run->observer.context, false);
    return lowered && stopped && discharged;
}

static bool power_off(struct run *run, const void *settings)
{
    bool is_last = run->step == &run->record->steps[run->record->step_count - 1];
    /* Arming the scope takes time, and whoever stops a run wants the power off now. */
    bool hurried = run->winding_down || run->stop->verdict != VERDICT_NONE;

    (void)settings;
    if (!run->power.prepared)
        return true;

    bool needs_turn =
        !hurried && run->power.on[PIN_VDD] && turn_is_needed(run->fixture, USES_SCOPE);
    bool ok = !needs_turn || turn_take(run);
    enum power_view view = hurried || !ok ? VIEW_NONE : VIEW_RAMPS;

    ok &= power_down(run, view);
    ok &= turn_end(run);
    if (!is_last)
        return ok;
    ok &= make_safe_to_touch(run);
    /* A relay that opens during the power-down leaves no other trace. */
    if (fixture_emergency(run->fixture) == EMERGENCY_HEARTBEAT_LATE)
        ok = run_error(run, "the heartbeat was late, and all power was cut");
    return chamber_release(run) && ok;
}

const struct step_kind power_off_step = {
    .name = "power-off",
    .before = POWER_ON,
    .after = POWER_OFF,
    .waits = waits,
    .run = power_off,
};

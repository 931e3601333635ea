/* The engine's first step: all that can be known and set before the panel sees any power. */
#include <math.h>

#include "base/text.h"
#include "drivers/fixture/sharing.h"
#include "drivers/probe/probe.h"
#include "drivers/video/video.h"
#include "sequences/fit.h"
#include "sequences/power/sequencer.h"
#include "sequences/power/supplies.h"
#include "sequences/steps/environment.h"
#include "sequences/steps/inrush.h"
#include "sequences/steps/step.h"
#include "sequences/turn.h"

#define START_PATIENCE (120 * SECOND)
#define BUTTON_POLL (20 * MILLISECOND)
/* What the heartbeat's relay may take to close. Closing on a live supply would be an edge. */
#define RELAY_PICK_UP (100 * MILLISECOND)

/* When a device is connected. */
enum stage {
    STAGE_AT_ONCE,
    STAGE_IN_TURN, /* shared ones, once the rails have been seen down */
    STAGE_RESTING, /* the many point probes, while the off time runs */
};

/* The uses that call for this device; 0 for one that every plan needs. */
static unsigned uses_of(const struct run *run, const struct device *device)
{
    const struct fixture *fixture = run->fixture;

    for (size_t point = 0; point < FIXTURE_POINTS; point++) {
        if (device == fixture->point_probes[point])
            return USES_POINT_PROBES;
    }
    for (size_t i = 0; i < fixture->link_count; i++) {
        if (device == fixture->links[i])
            return USES_LINKS | (i == 0 && !fixture->edid_bus ? USES_EDID : 0);
    }
    if (device == fixture->probe)
        return USES_PROBE | (fixture->photodiode ? 0 : USES_PHOTODIODE);
    if (device == fixture->edid_bus && device != fixture->panel_bus)
        return USES_EDID;
    return device == fixture->photodiode ? USES_PHOTODIODE
           : device == fixture->chamber  ? USES_CHAMBER
                                         : 0;
}

static bool is_used(const struct run *run, const struct device *device)
{
    const struct fixture *fixture = run->fixture;
    unsigned wanted = 0;

    for (size_t i = 0; i < run->plan->step_count; i++)
        wanted |= run->plan->steps[i].kind->uses;
    for (size_t i = run->recipe->link.ports; i < fixture->link_count; i++) {
        if (device == fixture->links[i])
            wanted &= USES_EDID;
    }
    if (uses_of(run, device))
        return uses_of(run, device) & wanted;
    for (size_t i = run->recipe->strings.count; i < fixture->string_count; i++) {
        if (device == fixture->strings[i])
            return false;
    }
    if (device == fixture->rails[PIN_BL].supply || device == fixture->rails[PIN_BL].monitor)
        return run->recipe->has[PIN_BL];
    return true;
}

static void record_instrument(struct run *run, const struct fixture_role *role)
{
    struct device *device = role->device;
    const char *due = *device->calibration_due ? device->calibration_due : NULL;
    char identity[sizeof device->identity];

    device_lock(device);
    text_copy(identity, sizeof identity, device->identity);
    device_unlock(device);
    json_array_append_new(run->record->instruments,
                          json_pack("{s:s, s:s, s:s, s:s, s:s?}", "role", role->role, "name",
                                    device->name, "driver", device->driver->name, "identity",
                                    identity, "calibration_due", due));
    if (device_calibration_is_overdue(device))
        run_warn(run, "%s was due for calibration on %s", device->name, due);
}

static enum stage stage_of(const struct run *run, struct device *device)
{
    if (sharing_needs_turn(device))
        return STAGE_IN_TURN;
    return uses_of(run, device) == USES_POINT_PROBES ? STAGE_RESTING : STAGE_AT_ONCE;
}

static bool connect_device(struct run *run, struct device *device)
{
    struct error error;

    run_say(run, NAN, "connecting to %s", device->name);
    return run_may_go_on(run) && run_device(run, device_connect(device, &error), &error);
}

/* Each may take 10 s to zero. */
static bool connect_point_probes(struct run *run, struct device *const *probes, size_t count)
{
    struct error error;

    if (probes_work_at_once(probes, count)) {
        run_say(run, NAN, "connecting to the point probes");
        return run_may_go_on(run) && run_device(run, probes_connect(probes, count, &error), &error);
    }
    for (size_t i = 0; i < count; i++) {
        if (!connect_device(run, probes[i]))
            return false;
    }
    return true;
}

static bool connect_devices(struct run *run, enum stage stage)
{
    struct fixture_role roles[FIXTURE_MAX_ROLES];
    size_t count = fixture_roles(run->fixture, roles);
    const struct fixture_role *point_roles[FIXTURE_POINTS];
    struct device *points[FIXTURE_POINTS];
    size_t point_count = 0;

    for (size_t i = 0; i < count; i++) {
        struct device *device = roles[i].device;

        if (!is_used(run, device) || stage_of(run, device) != stage)
            continue;
        if (stage == STAGE_IN_TURN && !turn_take(run))
            return false;
        if (uses_of(run, device) == USES_POINT_PROBES) {
            point_roles[point_count] = &roles[i];
            points[point_count++] = device;
        } else if (connect_device(run, device)) {
            record_instrument(run, &roles[i]);
        } else {
            return false;
        }
    }
    if (!connect_point_probes(run, points, point_count))
        return false;
    for (size_t i = 0; i < point_count; i++)
        record_instrument(run, point_roles[i]);
    return turn_end(run);
}

/* Only a press after the run was asked for counts: a button that is stuck starts nothing. */
static bool await_start_button(struct run *run)
{
    nanos deadline = clock_now() + (run->awaits_loading ? LOADING_PATIENCE : START_PATIENCE);
    struct line_history button;

    if (!run->fixture->lines[LINE_START_BUTTON].present)
        return true;
    run_say(run, NAN, "press the start button");
    while (run_read_line(run, LINE_START_BUTTON, &button)) {
        if (button.rose && button.rose_at >= run->began)
            return true;
        if (clock_now() > deadline)
            stop_request_make(run->stop, VERDICT_ABORTED, "the start button was not pressed");
        if (!run_wait_until(run, clock_now() + BUTTON_POLL))
            return false;
    }
    return false;
}

/*
 * This comes before the relay closes, since a shared supply may stand at another panel's level. So
 * nothing guards the lid yet, and the wait may be long enough to change the panel.
 */
static bool await_supplies(struct run *run)
{
    struct line_history lid;

    if (!sharing_find_supply(run->fixture) || !run->fixture->lines[LINE_INTERLOCK].present)
        return supplies_claim(run);
    if (!run_read_line(run, LINE_INTERLOCK, &lid) || !supplies_claim(run) ||
        !run_read_line(run, LINE_INTERLOCK, &lid))
        return false;
    if (lid.fell)
        stop_request_make(run->stop, VERDICT_ABORTED,
                          "the interlock opened while the slot waited for its supply");
    return run_may_go_on(run);
}

static bool show_busy(struct run *run)
{
    struct error error;

    return run_device(run, fixture_show_lamps(run->fixture, LINE_LAMP_BUSY, &error), &error);
}

static bool take_fixture(struct run *run)
{
    struct power_state *power = &run->power;
    struct fixture *fixture = run->fixture;
    const struct interval *culprit;
    struct error error;

    if (!fit_check(run->recipe, run->plan, fixture, &power->timing, &error) ||
        !planner_solve(run->recipe, &power->timing, &power->schedule, &culprit, &error))
        return run_error(run, "slot %s cannot run this plan: %s", fixture->name, error.message);
    if (!run_device(run, fixture_claim(fixture, &error), &error))
        return false;
    for (enum pin rail = 0; rail < RAIL_COUNT; rail++)
        power->level[rail] = run->recipe->rails[rail].voltage.set;
    /* While the last unit may still be in the slot, its verdict stays on the lamps. */
    if (!(run->awaits_loading || show_busy(run)) || !await_start_button(run) ||
        (run->awaits_loading && !show_busy(run)) || !await_supplies(run))
        return false;
    /* A line that stuck in an earlier run would reach this panel as soon as the relay closed. */
    if (!run_device(run, fixture_lower_outputs(fixture, &error), &error))
        return false;
    fixture_guard(fixture);
    power->prepared = true;
    return true;
}

static bool prepare(struct run *run, const void *settings)
{
    struct error error;

    (void)settings;
    if (!take_fixture(run))
        return false;

    nanos relay_closed = clock_now() + RELAY_PICK_UP;
    if (!connect_devices(run, STAGE_AT_ONCE) ||
        !run_device(run, fit_check_ranges(run->recipe, run->fixture, &error), &error))
        return false;

    /* Until seen otherwise, a supply may have been left on behind a switch that is stuck. */
    run->power.supplied = true;
    if (run->observer.power_changed)
        run->observer.power_changed(run->observer.context, true);
    /* The rails come first: the wait for a shared instrument may be long. */
    if (!run_wait_until(run, relay_closed) || !sequencer_see_discharged(run) ||
        !connect_devices(run, STAGE_IN_TURN) || !environment_judge(run) ||
        !run_device(run, video_start(run->fixture->video, &run->recipe->mode, &error), &error))
        return false;
    run->pattern = "black";
    /* Before the supplies: a probe may take 20 s to zero, and a stuck switch would go unseen. */
    if (!connect_devices(run, STAGE_RESTING))
        return false;
    run_say(run, NAN, "setting the supplies");
    if (!supplies_start(run))
        return false;
    inrush_look_ahead(run);
    return true;
}

const struct step_kind prepare_step = {.name = "prepare", .after = POWER_OFF, .run = prepare};

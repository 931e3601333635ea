/* The `plans` section: named lists of steps. */
#include <strings.h>

#include "base/memory.h"
#include "sequences/recipe/sections.h"
#include "sequences/steps/step.h"

static struct plan_step *add_step(struct plan *plan, const struct step_kind *kind)
{
    struct plan_step *step = &plan->steps[plan->step_count++];

    *step = (struct plan_step){
        .kind = kind, .name = kind->name, .settings = memory_new(1, kind->settings_size + 1)};
    return step;
}

/* An item is a step's name, or a mapping from that name to its settings. */
static struct plan_step *read_step(const struct recipe *recipe, struct plan *plan,
                                   struct node *item)
{
    struct node *settings = item->kind == NODE_MAP ? node_first(item) : NULL;
    struct error error;

    if (item->kind == NODE_MAP && item->count != 1) {
        node_fail(item, "expected one step, with its settings indented below it");
        return NULL;
    }

    const struct step_kind *kind =
        step_kind_find(settings ? settings->key : node_text(item, ""), &error);
    if (!kind) {
        node_fail(item, "%s", error.message);
        return NULL;
    }

    struct plan_step *step = add_step(plan, kind);
    struct node *name = node_get(settings, "name");
    step->name = node_text(name, kind->name);
    recipe_check_name(name, step->name);
    if (kind->repeatable)
        step->retries = (int)node_integer(node_get(settings, "retries"), 0, RECIPE_MAX_RETRIES, 0);
    if (kind->read)
        kind->read(step->settings, recipe, item, settings);
    return step;
}

static void follow_power(const struct step_kind *kind, struct node *item, bool *powered)
{
    if (kind->before == POWER_ON && !*powered)
        node_fail(item, "the step '%s' needs a 'power-on' before it", kind->name);
    if (kind->before == POWER_OFF && *powered)
        node_fail(item, "the step '%s' needs the panel off, but it is on here", kind->name);
    if (kind->after != POWER_EITHER)
        *powered = kind->after == POWER_ON;
}

/* A plan is its list of steps, or a mapping that holds it. Returns the list. */
static struct node *read_policy(struct plan *plan, struct node *node)
{
    static const char *const policies[] = {"stop", "continue", NULL};

    if (node->kind != NODE_MAP || node->count == 0)
        return node;
    plan->goes_on = node_choice(node_get(node, "on_fail"), policies, 0) == 1;
    return node_require(node, "steps");
}

static void read_plan(const struct recipe *recipe, struct plan *plan, struct node *node)
{
    bool powered = false;

    recipe_check_name(node, node->key);
    plan->name = node->key;
    for (const struct plan *other = recipe->plans; other < plan; other++) {
        if (strcasecmp(other->name, plan->name) == 0)
            node_fail(node, "differs from the plan '%s' only in letter case", other->name);
    }
    node = read_policy(plan, node);
    if (node && node->count == 0 && (!node->text || !*node->text))
        node_fail(node, "the plan is empty, and an empty plan could never pass");

    plan->steps = memory_new((node ? node->count : 0) + 2, sizeof *plan->steps);
    add_step(plan, &prepare_step);
    node_foreach (item, node_as(node, NODE_LIST)) {
        const struct plan_step *step = read_step(recipe, plan, item);
        if (step)
            follow_power(step->kind, item, &powered);
    }
    if (plan->steps[plan->step_count - 1].kind != &power_off_step)
        add_step(plan, &power_off_step);

    size_t tests = 0;
    for (size_t i = 1; i < plan->step_count; i++)
        tests += plan->steps[i].kind != &chamber_step && plan->steps[i].kind != &power_off_step;
    if (node && tests == 0)
        node_fail(node, "no step of this plan tests the panel, so it could pass an empty slot");
}

static bool leads_back_to(const struct plan *plan, const struct plan *start)
{
    for (size_t i = 0; i < plan->required_count; i++) {
        if (leads_back_to(plan->required[i], start))
            return true;
    }
    return plan == start;
}

static void add_required(const struct recipe *recipe, struct plan *plan, struct node *name)
{
    struct error error;
    const struct plan *required = recipe_plan(recipe, node_text(name, ""), &error);

    if (!required)
        node_fail(name, "%s", error.message);
    else if (leads_back_to(required, plan))
        node_fail(name, "the plan would have to pass before itself, so no unit could ever run it");
    else if (plan->required_count == PLAN_MAX_REQUIRED)
        node_fail(name, "a plan requires at most %d others", PLAN_MAX_REQUIRED);
    else
        plan->required[plan->required_count++] = required;
}

/* One name or a list of them, which may be of plans further down. */
static void read_required(const struct recipe *recipe, struct plan *plan, struct node *node)
{
    struct node *names = node->kind == NODE_MAP ? node_get(node, "requires") : NULL;

    if (names && names->kind != NODE_LIST) {
        add_required(recipe, plan, names);
        return;
    }
    node_foreach (name, names)
        add_required(recipe, plan, name);
}

void plans_read(struct recipe *recipe, struct node *root)
{
    struct node *node = node_require(root, "plans");

    if (node && node->count == 0)
        node_fail(node, "there is no plan");
    recipe->plans = memory_new(node ? node->count : 0, sizeof *recipe->plans);
    node_foreach (entry, node_as(node, NODE_MAP))
        read_plan(recipe, &recipe->plans[recipe->plan_count++], entry);

    struct plan *plan = recipe->plans;
    node_foreach (entry, node_as(node, NODE_MAP))
        read_required(recipe, plan++, entry);
}

#include "daemon/recipe_summary.h"

#include "sequences/engine.h"

json_t *recipe_summary(const struct recipe *recipe)
{
    json_t *plans = json_array();

    for (const struct plan *plan = recipe->plans; plan < recipe->plans + recipe->plan_count;
         plan++) {
        json_t *steps = json_array();
        json_t *required = json_array();

        for (size_t i = 0; i < plan->step_count; i++)
            json_array_append_new(steps, json_string(plan->steps[i].name));
        for (size_t i = 0; i < plan->required_count; i++)
            json_array_append_new(required, json_string(plan->required[i]->name));
        json_array_append_new(plans, json_pack("{s:s, s:o, s:f, s:o}", "name", plan->name, "steps",
                                               steps, "duration", engine_plan_waits(recipe, plan),
                                               "requires", required));
    }
    return json_pack("{s:s, s:s, s:o}", "model", recipe->model, "description", recipe->description,
                     "plans", plans);
}

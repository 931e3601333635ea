#include "daemon/plant/history.h"

#include <stdlib.h>

#include "daemon/plant/postgres.h"
#include "db/json_text.h"

json_t *history_fetch(const struct database_settings *settings, struct history_request *request,
                      struct error *error)
{
    struct postgres postgres = {.settings = settings,
                                .patience = settings->patience,
                                .deadline = clock_real_now() + settings->patience,
                                .cancel = request->cancel};
    json_t *plans = json_array();
    json_t *runs;

    for (const char *const *plan = request->plans; plan && *plan; plan++)
        json_array_append_new(plans, json_from_text(*plan));

    char *list = json_text(plans, false);
    if (!postgres_run(&postgres, "SELECT lcm.history($1, $2)", PARAMETERS(request->serial, list),
                      &runs, error))
        error_prefix(error, "the plant's database cannot be asked");
    request->turned_away = postgres.turned_away;
    postgres_disconnect(&postgres);
    json_decref(plans);
    free(list);
    return runs;
}

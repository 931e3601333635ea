/* The routes. Each handler makes exactly one reply. */
#pragma once

#include "db/store.h"
#include "web/request.h"

/* Sets `request->body_limit`, once the headers are in. */
void routes_limit_body(struct request *request, const char *method, const char *path);
/* Finds the handler, or replies that there is none. */
void routes_dispatch(struct request *request, const char *method, const char *path);

void route_start_run(struct request *request);
void route_abort_run(struct request *request);
void route_answer(struct request *request);

void route_start_batch(struct request *request);
void route_get_batch(struct request *request);
void route_abort_batch(struct request *request);

void route_list_runs(struct request *request);
void route_get_run(struct request *request);
void route_get_report(struct request *request);
void route_get_recipe(struct request *request);
void route_export(struct request *request);
void route_stats(struct request *request);

void route_get_session(struct request *request);
void route_sign_in(struct request *request);
void route_sign_out(struct request *request);
void route_audit(struct request *request);

void route_station(struct request *request);
void route_panels(struct request *request);
void route_reload(struct request *request);
void route_restore_slot(struct request *request);
void route_health(struct request *request);
void route_events(struct request *request);
void route_metrics(struct request *request);
void route_openapi(struct request *request);

void route_outbox(struct request *request);
void route_plant_history(struct request *request);

void route_dashboard(struct request *request);
void route_dashboard_file(struct request *request);

/* Fills in `request->identity` from the bearer token, or else from the cookie. */
void request_identify(struct request *request);
/* The token's name, or NULL. */
const char *request_client_name(const struct request *request);
void reply_not_started(struct request *request, enum start_result result,
                       const struct error *error);
/* Adds to the audit trail, or to the log if the store cannot take it. */
void request_audit(struct request *request, const char *action, const char *path, bool refused);
/* The run that `request->id` names, owned by the caller. If NULL, it has replied. */
json_t *request_find_run(struct request *request, bool with_series);
/* As outbox_describe, with "in_use" and "problem". */
bool site_describe_outbox(const struct site *site, struct store *store, json_t *destinations,
                          struct error *error);

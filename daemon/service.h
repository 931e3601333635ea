/* A station and its batches, behind the one interface that the web server and the commands use. */
#pragma once

#include "daemon/slots/station.h"

struct service;

/* As station_open. `own_recipe`, if not NULL, is for requests that name no panel. */
struct service *service_open(const struct setup *setup, const char *database_path,
                             const char *const *injections, const struct recipe *own_recipe,
                             struct error *error);
struct station *service_station(struct service *service);
struct station_port service_port(struct service *service);
/* Stops batches and runs, and takes no new ones. */
void service_stop_all(struct service *service, const char *reason);
/* Waits for batches and runs to end. False, and logged, if a result is lost. Takes NULL. */
bool service_close(struct service *service);

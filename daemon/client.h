/*
 * The API of a running daemon, for --server. The environment gives the token, in LCMSTATION_TOKEN,
 * and a certificate to trust, in LCMSTATION_CA_FILE.
 */
#pragma once

#include <jansson.h>
#include <stdio.h>

#include "base/error.h"
#include "daemon/exit_status.h"

/*
 * GETs `path` below /api/v1, or POSTs `body` to it. A request that the daemon finds wrong, or does
 * not allow, is STATUS_BAD_INPUT; any other failure is STATUS_STATION_ERROR. The caller owns the
 * answer.
 */
enum exit_status client_ask_json(const char *server, const char *path, const json_t *body,
                                 json_t **answer, struct error *error);
/* GETs an answer of any length, and writes it as it comes. */
enum exit_status client_download(const char *server, const char *path, FILE *out,
                                 struct error *error);

/* `path` with the strings of the object `query` as its parameters. The caller frees the result. */
char *client_path(const char *path, json_t *query);

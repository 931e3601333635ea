/*
 * The parameters that select runs, read the same way from a URL and from the command line. `query`
 * is a JSON object of strings, and must outlive what is read from it.
 */
#pragma once

#include "db/stats/stats.h"

/* Holds what `filter` points to, so it must not be copied. */
struct filter_form {
    struct run_filter filter;
    int64_t from, until;
};

/* NULL if it is absent or empty. */
const char *query_text(const json_t *query, const char *name);
/* From 1 to `max`. Leaves `*count` alone if the parameter is absent. */
bool query_count(const json_t *query, const char *name, int64_t max, int64_t *count,
                 struct error *error);
/* "true" or "false". Leaves `*flag` alone if the parameter is absent. */
bool query_flag(const json_t *query, const char *name, bool *flag, struct error *error);
/* For asking the plant, which takes only text. Takes NULL. */
bool query_check_serial(const char *serial, struct error *error);
bool query_filter(const json_t *query, struct filter_form *form, struct error *error);
/* `request` points into `form`. */
bool query_stats(const json_t *query, struct filter_form *form, struct stats_request *request,
                 struct error *error);

struct page {
    int64_t limit;
    int64_t before_id; /* 0 for the first page */
};

bool query_page(const json_t *query, struct page *page, struct error *error);

/* Decimal digits only, for a number from 1 up. */
bool parse_count(const char *text, size_t length, int64_t *count);

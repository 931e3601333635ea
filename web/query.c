#include "web/query.h"

#include <ctype.h>
#include <string.h>

#include "base/field.h"
#include "base/text.h"
#include "db/stats/spc.h"
#include "web/rfc3339.h"

enum { DEFAULT_PAGE = 50, MAX_PAGE = 1000 };

bool parse_count(const char *text, size_t length, int64_t *count)
{
    enum { MAX_DIGITS = 18 };

    *count = 0;
    for (size_t i = 0; i < length; i++) {
        if (i == MAX_DIGITS || !isdigit((unsigned char)text[i]))
            return false;
        *count = *count * 10 + (text[i] - '0');
    }
    return *count > 0;
}

const char *query_text(const json_t *query, const char *name)
{
    const char *text = field_optional_text(query, name);

    return text && *text ? text : NULL;
}

bool query_count(const json_t *query, const char *name, int64_t max, int64_t *count,
                 struct error *error)
{
    const char *text = query_text(query, name);

    return !text || (parse_count(text, strlen(text), count) && *count <= max) ||
           error_set(error, "'%s' must be a whole number from 1 to %lld", name, (long long)max);
}

bool query_flag(const json_t *query, const char *name, bool *flag, struct error *error)
{
    const char *text = query_text(query, name);

    if (!text)
        return true;
    *flag = strcmp(text, "true") == 0;
    return *flag || strcmp(text, "false") == 0 ||
           error_set(error, "'%s' must be true or false", name);
}

static bool read_time(const char *name, const char *text, int64_t *micros, struct error *error)
{
    return !text || rfc3339_parse(text, micros) ||
           error_set(error,
                     "'%s' must be a date or time such as 2025-03-01 or 2025-03-01T08:00:00Z",
                     name);
}

static bool read_period(const json_t *query, struct filter_form *form, struct error *error)
{
    static const int64_t day = 86400 * INT64_C(1000000), millisecond = 1000;
    const char *from = query_text(query, "from");
    const char *to = query_text(query, "to");

    if (!read_time("from", from, &form->from, error) || !read_time("to", to, &form->until, error))
        return false;
    if (from)
        form->filter.from = &form->from;
    if (to) {
        /* `to` takes in its whole day, or its whole millisecond, to which records are rounded. */
        form->until += strchr(to, ':') ? millisecond - form->until % millisecond : day;
        form->filter.until = &form->until;
    }
    return true;
}

bool query_check_serial(const char *serial, struct error *error)
{
    return (serial && *serial && text_is_printable(serial)) ||
           error_set(error, "the serial is missing, has a control character, or is not UTF-8");
}

bool query_filter(const json_t *query, struct filter_form *form, struct error *error)
{
    const char *verdict = query_text(query, "verdict");
    enum verdict known = verdict_from_name(verdict);
    bool simulated = false;

    *form = (struct filter_form){.filter = {.serial = query_text(query, "serial"),
                                            .lot = query_text(query, "lot"),
                                            .panel = query_text(query, "panel"),
                                            .plan = query_text(query, "plan"),
                                            .slot = query_text(query, "slot"),
                                            .search = query_text(query, "search"),
                                            .verdict = verdict}};
    if (verdict && strcmp(verdict, "running") != 0 &&
        (known == VERDICT_NONE || known == VERDICT_SKIPPED))
        return error_set(error, "'verdict' must be pass, fail, error, aborted or running");
    if (!query_flag(query, "simulated", &simulated, error))
        return false;
    if (query_text(query, "simulated"))
        form->filter.origin = simulated ? ORIGIN_SIMULATED : ORIGIN_REAL;
    return read_period(query, form, error);
}

bool query_stats(const json_t *query, struct filter_form *form, struct stats_request *request,
                 struct error *error)
{
    int64_t limit = STATS_DEFAULT_VALUES;
    int64_t subgroup = 1;

    if (!query_filter(query, form, error) ||
        !query_count(query, "limit", STATS_MAX_VALUES, &limit, error) ||
        !query_count(query, "subgroup", SPC_MAX_SUBGROUP, &subgroup, error))
        return false;
    *request = (struct stats_request){.filter = form->filter,
                                      .measurement = query_text(query, "measurement"),
                                      .step = query_text(query, "step"),
                                      .limit = (size_t)limit,
                                      .subgroup = (size_t)subgroup};
    return request->measurement ||
           !(request->step || query_text(query, "limit") || query_text(query, "subgroup")) ||
           error_set(error, "'step', 'limit' and 'subgroup' go only with a 'measurement'");
}

bool query_page(const json_t *query, struct page *page, struct error *error)
{
    const char *cursor = query_text(query, "cursor");

    *page = (struct page){.limit = DEFAULT_PAGE};
    if (cursor && !parse_count(cursor, strlen(cursor), &page->before_id))
        return error_set(error, "'cursor' must be the 'next' of an earlier page");
    return query_count(query, "limit", MAX_PAGE, &page->limit, error);
}

/* From the client, through the HTTP server, to a station that only notes what it is asked. */
#include <stdatomic.h>
#include <stdlib.h>

#include "base/memory.h"
#include "daemon/client.h"
#include "db/tokens.h"
#include "tests/unit/support/check.h"
#include "tests/unit/support/scratch_store.h"
#include "web/server.h"

static struct error error;
static _Atomic(char *) heard;

static enum start_result start(void *context, const struct start_request *request, int64_t *id,
                               struct error *cause)
{
    (void)context;
    (void)cause;
    heard = memory_format("%s by %s", request->label, request->operator_name);
    *id = 7;
    return START_ACCEPTED;
}

static enum answer_result answer(void *context, const struct answer_request *request,
                                 struct error *cause)
{
    (void)context;
    if (request->run != 7 || request->prompt != 2)
        return ANSWER_TOO_LATE;
    if (!request->defects[0]) {
        error_set(cause, "needs a code");
        return ANSWER_INVALID;
    }
    heard = memory_format("%s %s %s (%s) by %s", request->choice, request->defects[0],
                          request->defects[1], request->note, request->by);
    return ANSWER_ACCEPTED;
}

static struct web_server *serve_operator(const char *name)
{
    struct store *store = scratch_store_open(STORE_WRITE);
    struct secret token;
    bool done;

    assert_ok(store_add_token(store, name, ROLE_OPERATOR, NULL, &token, &done, &error), error);
    store_close(store);
    setenv("LCMSTATION_TOKEN", token.text, 1);

    struct web_server *server =
        web_server_start(&(struct web_settings){.listen = "127.0.0.1:0",
                                                .database_path = scratch_store_path,
                                                .station = {.start = start, .answer = answer}},
                         &error);
    assert_ok(server != NULL, error);
    return server;
}

/* `expected` is what the station hears, or part of the refusal. */
static void post(struct web_server *server, const char *address, const char *text,
                 enum exit_status status, const char *expected)
{
    json_t *body = json_loads(text, 0, NULL);
    json_t *reply;

    assert_non_null(body);
    assert_int_equal(client_ask_json(web_server_url(server), address, body, &reply, &error),
                     status);
    assert_int_equal(heard != NULL, status == STATUS_PASS);
    assert_contains(heard ? heard : error.message, expected);
    free(atomic_exchange(&heard, NULL));
    json_decref(reply);
    json_decref(body);
}

static void a_label_needs_no_panel_and_the_token_names_the_operator(void **state)
{
    struct web_server *server = serve_operator("Mei");

    (void)state;
    post(server, "/runs", "{\"label\": \"A-1\"}", STATUS_PASS, "A-1 by Mei");
    post(server, "/runs", "{\"label\": \"A-1\", \"operator\": \"Li\"}", STATUS_PASS, "A-1 by Li");
    assert_int_equal(
        scratch_store_query("SELECT count(*) FROM audit WHERE actor = 'Mei' AND run = 7"), 2);
    web_server_stop(server);
}

static void an_answer_arrives_whole_under_the_tokens_name(void **state)
{
    static const char address[] = "/runs/7/answer";
    struct web_server *server = serve_operator("Mei");

    (void)state;
    post(server, address,
         "{\"prompt\": 2, \"choice\": \"bad\", \"defects\": [\"L1\", \"M2\"], \"note\": \"<b>\"}",
         STATUS_PASS, "bad L1 M2 (<b>) by Mei");
    post(server, address, "{\"prompt\": 2, \"choice\": \"bad\"}", STATUS_BAD_INPUT, "needs a code");
    scratch_store_query(
        "INSERT INTO runs (id, uuid, serial, panel, plan, software_version, simulated,"
        " started_at) VALUES (7, '', 'A', 'P', 'line', '', 1, 0)");
    post(server, address, "{\"prompt\": 1, \"choice\": \"bad\"}", STATUS_STATION_ERROR,
         "not showing prompt 1");
    post(server, address, "{\"prompt\": \"2\", \"choice\": \"bad\"}", STATUS_BAD_INPUT, "number");
    post(server, address, "{\"prompt\": 2}", STATUS_BAD_INPUT, "'choice' is missing");
    post(server, address, "{\"by\": \"Li\"}", STATUS_BAD_INPUT, "unknown field 'by'");
    assert_int_equal(scratch_store_query("SELECT count(*) FROM audit WHERE action = 'run.answer'"),
                     1);
    assert_true(scratch_store_query(
        "SELECT json_extract(detail, '$.choice') = 'bad' FROM audit ORDER BY id"));
    web_server_stop(server);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_store_test(a_label_needs_no_panel_and_the_token_names_the_operator),
        scratch_store_test(an_answer_arrives_whole_under_the_tokens_name),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}

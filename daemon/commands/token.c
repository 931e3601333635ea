/* `token`: who may use the daemon. A running one follows at once. */
#include <stdlib.h>
#include <string.h>

#include "base/field.h"
#include "base/memory.h"
#include "base/text.h"
#include "daemon/commands/command.h"
#include "daemon/commands/stored.h"
#include "daemon/terminal.h"
#include "db/tokens.h"

static enum exit_status add(struct store *store, const struct options *options, struct error *error)
{
    const char *name = options->operands[1];
    enum role role = role_from_name(options->given[OPTION_ROLE]);
    struct secret token;
    bool done;

    if (!store_add_token(store, name, role, stored_actor(), &token, &done, error))
        return STATUS_STATION_ERROR;
    if (!done) {
        error_set(error, "there is a token named %s already; revoke it first", name);
        return STATUS_BAD_INPUT;
    }

    json_t *result =
        json_pack("{ss ss ss}", "name", name, "role", role_name(role), "token", token.text);
    if (!terminal_print_if_json(options, result))
        puts(token.text);
    log_info("this token is shown only once; with it in the store, every client must sign in");
    return STATUS_PASS;
}

static enum exit_status list(struct store *store, const struct options *options,
                             struct error *error)
{
    json_t *tokens = json_array();
    const json_t *token;
    size_t index;
    bool ok = store_list_tokens(store, tokens, error);

    if (ok && options->given[OPTION_JSON]) {
        terminal_print_json(tokens);
    } else if (ok) {
        json_array_foreach (tokens, index, token)
            printf("%-8s  %.10s  %s\n", field_text(token, "role"), field_text(token, "created_at"),
                   field_text(token, "name"));
    }
    json_decref(tokens);
    return ok ? STATUS_PASS : STATUS_STATION_ERROR;
}

static enum exit_status withdraw(struct store *store, const struct options *options,
                                 struct error *error)
{
    bool done;

    if (!store_revoke_token(store, options->operands[1], stored_actor(), &done, error))
        return STATUS_STATION_ERROR;
    if (!done) {
        error_set(error, "there is no token named %s", options->operands[1]);
        return STATUS_BAD_INPUT;
    }

    json_t *left = json_array();
    if (store_list_tokens(store, left, error) && json_array_size(left) == 0)
        log_warning("no token is left: a daemon on loopback now admits everyone, any other nobody");
    json_decref(left);
    return STATUS_PASS;
}

static const struct action {
    const char *name;
    size_t operand_count;
    enum store_access access;
    enum exit_status (*carry_out)(struct store *, const struct options *, struct error *);
} actions[] = {
    {"add", 2, STORE_WRITE, add},
    {"list", 1, STORE_READ, list},
    {"revoke", 2, STORE_UPDATE, withdraw},
};

static bool check_name(const char *name, struct error *error)
{
    char *trimmed = text_trim(memory_text(name));
    bool ok = *name && strcmp(name, trimmed) == 0 && strlen(name) < TOKEN_NAME_BYTES &&
              text_is_printable(name);

    free(trimmed);
    return ok ||
           error_set(error,
                     "a token's name is one line of 1 to %d bytes, without spaces at its ends",
                     TOKEN_NAME_BYTES - 1);
}

static bool check_usage(const struct action *action, const struct options *options,
                        struct error *error)
{
    const char *role = options->given[OPTION_ROLE];

    if (!action || options->operand_count != action->operand_count)
        return error_set(error,
                         "say `token add NAME --role ROLE`, `token list` or `token revoke NAME`");
    if (action->carry_out != add)
        return !role || error_set(error, "--role goes only with `token add`");
    return check_name(options->operands[1], error) &&
           (role_from_name(role) != ROLE_NONE ||
            error_set(error, "--role must be viewer, operator or engineer"));
}

static enum exit_status token(const struct options *options)
{
    const struct action *action = NULL;
    struct store *store;
    struct error error;

    for (size_t i = 0; options->operand_count > 0 && i < COUNT_OF(actions); i++) {
        if (strcmp(options->operands[0], actions[i].name) == 0)
            action = &actions[i];
    }
    if (!check_usage(action, options, &error))
        return command_outcome(STATUS_BAD_INPUT, &error);

    enum exit_status status = stored_open(options, action->access, &store, &error);
    if (store)
        status = action->carry_out(store, options, &error);
    store_close(store);
    return command_outcome(status, &error);
}

const struct command token_command = {
    .name = "token",
    .usage = "(add NAME --role ROLE | list | revoke NAME) [OPTIONS]",
    .summary = "Add, list and revoke access tokens",
    .options = TAKES_STORE | TAKES(OPTION_ROLE) | TAKES(OPTION_JSON),
    .most_operands = 2,
    .carry_out = token,
};

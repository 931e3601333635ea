/*
 * Signing in from a page. The cookie is a secret of its own, so the token is not left in the
 * browser and signing out really ends something.
 */
#include <string.h>

#include "base/text.h"
#include "web/routes/routes.h"

static const char *find_cookie(const struct request *request)
{
    return MHD_lookup_connection_value(request->connection, MHD_COOKIE_KIND,
                                       request->site->cookie_name);
}

static void identify(struct request *request, const char *secret, bool is_session)
{
    request->identity = (struct identity){.is_session = is_session};
    if (secret)
        request->identity.secret = digest_of(secret);
    access_identify(request->site->access, &request->identity);
}

void request_identify(struct request *request)
{
    static const char scheme[] = "Bearer ";
    const char *header = request_header(request, MHD_HTTP_HEADER_AUTHORIZATION);

    if (header && strncasecmp(header, scheme, strlen(scheme)) == 0) {
        header += strlen(scheme);
        identify(request, header + strspn(header, " "), false);
    } else {
        identify(request, find_cookie(request), true);
    }
}

const char *request_client_name(const struct request *request)
{
    return *request->identity.name ? request->identity.name : NULL;
}

static void reply_session(struct request *request, const struct identity *identity)
{
    reply_json(request, MHD_HTTP_OK,
               json_pack("{sb ss? ss?}", "required", identity->required, "name",
                         *identity->name ? identity->name : NULL, "role",
                         role_name(identity->role)));
}

static void set_cookie(struct request *request, const char *value, int seconds)
{
    reply_header(request, MHD_HTTP_HEADER_SET_COOKIE,
                 "%s=%s; Path=/; Max-Age=%d; HttpOnly; SameSite=Strict%s",
                 request->site->cookie_name, value, seconds,
                 request->site->uses_tls ? "; Secure" : "");
}

void route_get_session(struct request *request)
{
    request_identify(request);
    reply_session(request, &request->identity);
}

void route_sign_in(struct request *request)
{
    const char *given = NULL;
    const struct form_field fields[] = {{"token", .required = true, .text = &given}, {0}};
    char token[256];
    struct secret cookie;
    struct error error;

    if (!request_read_form(request, fields))
        return;
    text_copy(token, sizeof token, given);
    /* The form goes into the audit trail. */
    json_object_clear(request->form);
    identify(request, text_trim(token), false);
    if (!*request->identity.name) {
        reply_problem(request, MHD_HTTP_UNAUTHORIZED, "the token is unknown, or was revoked");
        return;
    }

    struct store *store = request_open_store(request, STORE_UPDATE);
    if (!store)
        return;
    if (store_open_session(store, request->identity.name, &cookie, &error)) {
        reply_session(request, &request->identity);
        set_cookie(request, cookie.text, SESSION_SECONDS);
    } else {
        reply_unavailable(request, &error);
    }
    store_close(store);
}

void route_sign_out(struct request *request)
{
    const char *cookie = find_cookie(request);
    struct identity nobody = {0};
    struct error error;

    identify(request, cookie, true);
    request->changed_nothing = !*request->identity.name;
    if (!request->changed_nothing) {
        struct store *store = request_open_store(request, STORE_UPDATE);

        if (store && !store_close_session(store, cookie, &error))
            reply_unavailable(request, &error);
        store_close(store);
    }
    if (request->response)
        return;
    access_identify(request->site->access, &nobody);
    reply_session(request, &nobody);
    set_cookie(request, "", 0);
}

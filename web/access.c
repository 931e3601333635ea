#include "web/access.h"

#include <pthread.h>
#include <stdlib.h>

#include "base/field.h"
#include "base/memory.h"
#include "base/text.h"

struct access {
    char *database_path;
    bool exposed;
    pthread_mutex_t lock;
    json_t *credentials; /* as last read */
};

static json_t *read_credentials(const char *database_path, struct error *error)
{
    struct store *store = store_open(database_path, STORE_READ, error);
    json_t *credentials = json_array();
    bool ok = store && store_list_credentials(store, credentials, error);

    store_close(store);
    if (ok)
        return credentials;
    json_decref(credentials);
    return NULL;
}

struct access *access_create(const char *database_path, bool exposed, struct error *error)
{
    json_t *credentials = read_credentials(database_path, error);
    if (!credentials)
        return NULL;

    struct access *access = memory_new(1, sizeof *access);
    access->database_path = memory_text(database_path);
    access->exposed = exposed;
    access->credentials = credentials;
    pthread_mutex_init(&access->lock, NULL);
    return access;
}

void access_destroy(struct access *access)
{
    if (!access)
        return;
    pthread_mutex_destroy(&access->lock);
    json_decref(access->credentials);
    free(access->database_path);
    free(access);
}

void access_identify(struct access *access, struct identity *identity)
{
    struct error error;
    json_t *fresh = read_credentials(access->database_path, &error);
    const json_t *credential;
    size_t index;

    pthread_mutex_lock(&access->lock);
    if (fresh) {
        json_decref(access->credentials);
        access->credentials = fresh;
    }
    identity->required = access->exposed || json_array_size(access->credentials) > 0;
    identity->role = identity->required ? ROLE_NONE : ROLE_ENGINEER;
    identity->name[0] = '\0';
    /* How long this takes tells something of a hash at most, and nothing of a secret. */
    json_array_foreach (access->credentials, index, credential) {
        if (*identity->secret.text && field_is(credential, "sha256", identity->secret.text) &&
            field_integer(credential, "is_session") == identity->is_session) {
            identity->role = role_from_name(field_text(credential, "role"));
            text_copy(identity->name, sizeof identity->name, field_text(credential, "name"));
        }
    }
    pthread_mutex_unlock(&access->lock);
}

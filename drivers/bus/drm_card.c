#include "drivers/bus/drm_card.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xf86drm.h>
#include <xf86drmMode.h>

#include "base/buffer.h"
#include "base/clock.h"
#include "base/memory.h"

#define FLIP_PATIENCE (2 * SECOND)
/* Another slot's thread may take this one's event, so a wait looks up this often. */
enum { POLL_MILLISECONDS = 2 };
/* An encoder lists its CRTCs in a 32-bit mask. */
enum { MAX_CRTCS = 32 };

struct drm_card {
    dev_t number;
    int fd;
    unsigned users;
    struct {
        uint32_t connector; /* 0 while the CRTC is free */
        uint32_t id;
        bool flipping;
    } crtcs[MAX_CRTCS];
    struct drm_card *next;
};

/* Guards the list and every card in it; never held while waiting. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct drm_card *cards;

static struct drm_card *card_share(const char *device, struct error *error)
{
    struct stat status;
    int fd = open(device, O_RDWR | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);

    if (fd < 0 || fstat(fd, &status) != 0) {
        error_write_errno(error, errno, "cannot open %s", device);
        goto refuse;
    }
    for (struct drm_card *card = cards; card; card = card->next) {
        if (card->number == status.st_rdev) {
            close(fd);
            card->users++;
            return card;
        }
    }
    if (!drmIsKMS(fd)) {
        error_write(error, "%s is not a graphics device with video outputs", device);
        goto refuse;
    }
    if (!drmIsMaster(fd)) {
        error_write(error, "%s is held by another program, such as a desktop; stop it", device);
        goto refuse;
    }

    struct drm_card *card = memory_new(1, sizeof *card);
    *card = (struct drm_card){.number = status.st_rdev, .fd = fd, .users = 1, .next = cards};
    cards = card;
    return card;

refuse:
    if (fd >= 0)
        close(fd);
    return NULL;
}

static void card_leave(struct drm_card *card)
{
    struct drm_card **link = &cards;

    if (--card->users)
        return;
    while (*link != card)
        link = &(*link)->next;
    *link = card->next;
    close(card->fd);
    free(card);
}

static drmModeConnector *find_connector(int fd, const drmModeRes *resources, const char *wanted,
                                        struct error *error)
{
    struct buffer others = {0};

    for (int i = 0; i < resources->count_connectors; i++) {
        drmModeConnector *connector = drmModeGetConnector(fd, resources->connectors[i]);
        char name[48];

        if (!connector)
            continue;

        const char *type = drmModeGetConnectorTypeName(connector->connector_type);
        snprintf(name, sizeof name, "%s-%u", type ? type : "Unknown", connector->connector_type_id);
        if (strcmp(name, wanted) == 0) {
            free(others.data);
            return connector;
        }
        buffer_add_item(&others, name);
        drmModeFreeConnector(connector);
    }
    error_write(error, "no connector %s; the card has %s", wanted,
                others.size ? others.data : "none");
    free(others.data);
    return NULL;
}

static bool reserve_crtc(struct drm_output *output, const drmModeRes *resources,
                         const drmModeConnector *connector, struct error *error)
{
    struct drm_card *card = output->card;
    uint32_t possible = drmModeConnectorGetPossibleCrtcs(card->fd, connector);
    drmModeEncoder *encoder = drmModeGetEncoder(card->fd, connector->encoder_id);
    uint32_t present = encoder ? encoder->crtc_id : 0;
    int chosen = -1;

    drmModeFreeEncoder(encoder);
    for (int i = 0; i < resources->count_crtcs && i < MAX_CRTCS; i++) {
        if (card->crtcs[i].connector == connector->connector_id)
            return error_set(error, "the connector is already in use by another video source");
        if (!card->crtcs[i].connector && (possible >> i & 1) &&
            (chosen < 0 || resources->crtcs[i] == present))
            chosen = i;
    }
    if (chosen < 0)
        return error_set(error, "the card cannot drive one more connector");
    output->fd = card->fd;
    output->crtc_index = (unsigned)chosen;
    output->crtc = card->crtcs[chosen].id = resources->crtcs[chosen];
    output->connector = card->crtcs[chosen].connector = connector->connector_id;
    return true;
}

static bool reserve(struct drm_output *output, const char *name, struct error *error)
{
    drmModeRes *resources = drmModeGetResources(output->card->fd);

    if (!resources)
        return error_errno(error, errno, "cannot list the card's outputs");

    drmModeConnector *connector = find_connector(output->card->fd, resources, name, error);
    bool ok = connector && reserve_crtc(output, resources, connector, error);
    drmModeFreeConnector(connector);
    drmModeFreeResources(resources);
    return ok;
}

bool drm_output_open(struct drm_output *output, const char *device, const char *connector,
                     struct error *error)
{
    pthread_mutex_lock(&lock);
    output->card = card_share(device, error);

    bool ok = output->card && reserve(output, connector, error);
    if (!ok && output->card)
        card_leave(output->card);
    pthread_mutex_unlock(&lock);
    return ok;
}

void drm_output_close(struct drm_output *output)
{
    pthread_mutex_lock(&lock);
    output->card->crtcs[output->crtc_index].connector = 0;
    card_leave(output->card);
    pthread_mutex_unlock(&lock);
}

static void on_flip(int fd, unsigned frame, unsigned seconds, unsigned micros, void *flipping)
{
    (void)fd, (void)frame, (void)seconds, (void)micros;
    *(bool *)flipping = false;
}

bool drm_output_flip(struct drm_output *output, uint32_t framebuffer, struct error *error)
{
    drmEventContext events = {.version = 2, .page_flip_handler = on_flip};
    bool *flipping = &output->card->crtcs[output->crtc_index].flipping;
    nanos deadline = clock_real_now() + FLIP_PATIENCE;

    pthread_mutex_lock(&lock);
    /* The event of a flip that was given up on must not pass for this one's. */
    drmHandleEvent(output->fd, &events);

    int code =
        -drmModePageFlip(output->fd, output->crtc, framebuffer, DRM_MODE_PAGE_FLIP_EVENT, flipping);
    *flipping = code == 0;
    while (*flipping && clock_real_now() < deadline) {
        pthread_mutex_unlock(&lock);
        poll(&(struct pollfd){.fd = output->fd, .events = POLLIN}, 1, POLL_MILLISECONDS);
        pthread_mutex_lock(&lock);
        drmHandleEvent(output->fd, &events);
    }

    bool late = *flipping;
    pthread_mutex_unlock(&lock);
    if (code)
        return error_errno(error, code, "cannot change the picture");
    return !late || error_set(error, "the new picture did not appear; is the output running?");
}

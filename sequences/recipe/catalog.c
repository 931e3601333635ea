#include "sequences/recipe/catalog.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "base/buffer.h"
#include "base/embedded.h"
#include "base/memory.h"

extern const struct embedded_file shipped_recipes[];

static void append(struct catalog *catalog, struct recipe *recipe)
{
    catalog->recipes = memory_resize(catalog->recipes, catalog->count + 1, sizeof(struct recipe *));
    catalog->recipes[catalog->count++] = recipe;
}

static size_t index_of(const struct catalog *catalog, const char *model)
{
    size_t i = 0;

    while (i < catalog->count && strcasecmp(catalog->recipes[i]->model, model) != 0)
        i++;
    return i;
}

static bool has_recipe_extension(const char *name)
{
    const char *extension = strrchr(name, '.');

    return extension && (strcasecmp(extension, ".yaml") == 0 || strcasecmp(extension, ".yml") == 0);
}

static int is_recipe_file(const struct dirent *entry)
{
    return entry->d_name[0] != '.' && has_recipe_extension(entry->d_name);
}

static bool add_file(struct catalog *catalog, const char *folder, const char *name,
                     struct error *error)
{
    char *path = memory_format("%s/%s", folder, name);
    struct recipe *recipe = recipe_read_file(path, error);
    bool ok = recipe != NULL;

    if (ok && index_of(catalog, recipe->model) < catalog->count)
        ok = error_set(error, "%s:%d: another file in that folder is also the model %s", path,
                       node_get(document_root(recipe->document), "model")->line, recipe->model);
    if (ok)
        append(catalog, recipe);
    else
        recipe_destroy(recipe);
    free(path);
    return ok;
}

static bool add_folder(struct catalog *catalog, const char *folder, struct error *error)
{
    struct dirent **entries;
    int count = scandir(folder, &entries, is_recipe_file, alphasort);
    bool ok = true;

    if (count < 0)
        return error_errno(error, errno, "recipe folder %s", folder);
    for (int i = 0; i < count; i++) {
        ok = ok && add_file(catalog, folder, entries[i]->d_name, error);
        free(entries[i]);
    }
    free(entries);
    return ok;
}

static bool add_shipped(struct catalog *catalog, struct error *error)
{
    for (const struct embedded_file *file = shipped_recipes; file->name; file++) {
        struct recipe *recipe = recipe_parse(file->name, file->data, error);

        if (!recipe)
            return false;
        if (index_of(catalog, recipe->model) < catalog->count)
            recipe_destroy(recipe);
        else
            append(catalog, recipe);
    }
    return true;
}

static int by_model(const void *a, const void *b)
{
    return strcasecmp((*(struct recipe *const *)a)->model, (*(struct recipe *const *)b)->model);
}

struct catalog *catalog_load(const char *folder, struct error *error)
{
    struct catalog *catalog = memory_new(1, sizeof *catalog);

    if ((folder && !add_folder(catalog, folder, error)) || !add_shipped(catalog, error)) {
        catalog_destroy(catalog);
        return NULL;
    }
    if (catalog->recipes)
        qsort(catalog->recipes, catalog->count, sizeof(struct recipe *), by_model);
    return catalog;
}

void catalog_destroy(struct catalog *catalog)
{
    if (!catalog)
        return;
    for (size_t i = 0; i < catalog->count; i++)
        recipe_destroy(catalog->recipes[i]);
    free(catalog->recipes);
    free(catalog);
}

const struct recipe *catalog_find(const struct catalog *catalog, const char *model,
                                  struct error *error)
{
    size_t found = index_of(catalog, model);
    struct buffer known = {0};

    if (found < catalog->count)
        return catalog->recipes[found];
    for (size_t i = 0; i < catalog->count; i++)
        buffer_add_item(&known, catalog->recipes[i]->model);
    error_set(error, "unknown panel '%s' (known: %s)", model, known.data);
    free(known.data);
    return NULL;
}

const struct recipe *catalog_find_or_read(struct catalog *catalog, const char *model_or_path,
                                          struct error *error)
{
    const struct recipe *known = catalog_find(catalog, model_or_path, error);
    bool is_path = strchr(model_or_path, '/') || has_recipe_extension(model_or_path) ||
                   access(model_or_path, F_OK) == 0;

    if (known || !is_path)
        return known;

    struct recipe *recipe = recipe_read_file(model_or_path, error);
    if (recipe)
        append(catalog, recipe);
    return recipe;
}

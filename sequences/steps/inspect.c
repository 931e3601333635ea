/* The operator looks at each pattern and says whether it is good. Silence is never "good". */
#include <stdlib.h>

#include "base/buffer.h"
#include "base/text.h"
#include "sequences/ask.h"
#include "sequences/fit.h"
#include "sequences/steps/backlight.h"
#include "sequences/steps/step.h"

enum { MAX_PATTERNS = 32 };
enum { GOOD, DEFECT };

struct settings {
    struct {
        const char *pattern;
        const char *text;
    } looks[MAX_PATTERNS];
    size_t look_count;
    struct question question; /* but for its text */
};

static bool has_room(struct node *map, size_t most)
{
    if (map && (map->count == 0 || map->count > most))
        node_fail(map, "list from 1 to %zu", most);
    return map && map->count <= most;
}

static void read_settings(void *memory, const struct recipe *recipe, struct node *item,
                          struct node *node)
{
    struct settings *settings = memory;
    struct question *question = &settings->question;
    struct node *patterns = node_as(node_require(node, "patterns"), NODE_MAP);
    struct node *defects = node_as(node_require(node, "defects"), NODE_MAP);

    (void)recipe;
    if (!node)
        node_fail(item, "the step 'inspect' needs the settings 'patterns' and 'defects'");
    *question =
        (struct question){.choices = {[GOOD] = "good", [DEFECT] = "defect"}, .choice_count = 2};
    question->timeout =
        nanos_from_seconds(node_positive(node_get(node, "timeout"), DIMENSION_TIME, 120));
    figure_read_source(node);
    node_foreach (entry, has_room(patterns, MAX_PATTERNS) ? patterns : NULL) {
        recipe_check_pattern(entry, entry->key);
        settings->looks[settings->look_count].pattern = entry->key;
        settings->looks[settings->look_count++].text = node_text(entry, "");
    }
    node_foreach (entry, has_room(defects, QUESTION_MAX_DEFECTS) ? defects : NULL) {
        recipe_check_name(entry, entry->key);
        question->defects[question->defect_count].code = entry->key;
        question->defects[question->defect_count++].text = node_text(entry, "");
    }
}

static bool fits(const void *memory, const struct recipe *recipe, const struct fixture *fixture,
                 struct error *error)
{
    const struct settings *settings = memory;

    (void)recipe;
    for (size_t i = 0; i < settings->look_count; i++) {
        if (!fit_pattern(fixture, settings->looks[i].pattern, error))
            return false;
    }
    return true;
}

static bool judge_count(struct run *run, const char *name, size_t count, const char *note)
{
    struct figure none = figure_exactly(0);

    return run_measure(
        run, (struct finding){.name = name, .value = (double)count, .limits = &none, .note = note});
}

/* Counts the codes in `sightings`. */
static bool record_answer(struct run *run, const char *pattern, const struct question *question,
                          const struct answer *answer, size_t *sightings)
{
    struct buffer note = {0};
    size_t count = 0;

    for (size_t i = 0; answer->choice == DEFECT && i < question->defect_count; i++) {
        if (!answer->defects[i])
            continue;
        buffer_add_item(&note, question->defects[i].code);
        count++;
        sightings[i]++;
    }
    if (count == 0)
        buffer_add_text(&note, question->choices[answer->choice]);
    if (answer->choice == DEFECT)
        run_fail(run, "the operator found on %s: %s", pattern, note.data);
    if (*answer->by)
        buffer_printf(&note, "; by %s", answer->by);
    if (*answer->note)
        buffer_printf(&note, "; %s", answer->note);

    bool ok = judge_count(run, NAME("inspect.%s", pattern),
                          count ? count : answer->choice == DEFECT, note.data);
    free(note.data);
    return ok;
}

static bool inspect(struct run *run, const void *memory)
{
    const struct settings *settings = memory;
    struct question question = settings->question;
    size_t sightings[QUESTION_MAX_DEFECTS] = {0};
    bool answered = backlight_await_steady(run);
    bool ok = true;

    for (size_t i = 0; answered && i < settings->look_count; i++) {
        const char *pattern = settings->looks[i].pattern;
        struct answer answer;

        text_copy(question.text, sizeof question.text, settings->looks[i].text);
        answered = run_show(run, pattern) && run_ask(run, &question, &answer);
        ok &= answered && record_answer(run, pattern, &question, &answer, sightings);
    }
    for (size_t i = 0; i < question.defect_count; i++) {
        if (sightings[i] > 0)
            judge_count(run, NAME("inspect.defect.%s", question.defects[i].code), sightings[i],
                        question.defects[i].text);
    }
    return answered && ok;
}

const struct step_kind inspect_step = {
    .name = "inspect",
    .before = POWER_ON,
    .after = POWER_ON,
    .settings_size = sizeof(struct settings),
    .read = read_settings,
    .fits = fits,
    .run = inspect,
};

#include "daemon/labels.h"

#include <ctype.h>
#include <regex.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "daemon/pattern_cost.h"

enum { MOST_GROUPS = 10, NO_GROUP = -1 };

struct label_rule {
    regex_t pattern;
    int serial_group;
    int panel_group;
    int lot_group;
    char panel[64];
    char plan[64];
    char example[LABEL_SIZE];
};

struct labels {
    struct label_rule *rules;
    size_t count;
};

static bool fits(const struct label_rule *rule, const char *label, regmatch_t groups[MOST_GROUPS])
{
    return regexec(&rule->pattern, label, MOST_GROUPS, groups, 0) == 0 && groups[0].rm_so == 0 &&
           label[groups[0].rm_eo] == '\0';
}

static int read_group(struct node *node, const char *key, size_t count, int fallback)
{
    return (int)node_integer(node_get(node, key), 0,
                             count < MOST_GROUPS ? (long long)count : MOST_GROUPS - 1, fallback);
}

static bool read_rule(struct label_rule *rule, struct node *node)
{
    const char *pattern = node_text(node_require(node, "pattern"), "");
    int code =
        pattern_is_affordable(pattern) ? regcomp(&rule->pattern, pattern, REG_EXTENDED) : REG_ESIZE;
    size_t count = code == 0 ? rule->pattern.re_nsub : MOST_GROUPS;
    regmatch_t groups[MOST_GROUPS];
    char cause[128];

    if (code != 0) {
        regerror(code, NULL, cause, sizeof cause);
        node_fail_at(node, "pattern", "not a usable POSIX extended regular expression: %s", cause);
    }
    if (strstr(pattern, "\\d"))
        node_fail_at(node, "pattern", "POSIX regular expressions have no \\d; write [0-9]");
    rule->serial_group = read_group(node, "serial_group", count, 0);
    rule->panel_group = read_group(node, "panel_group", count, NO_GROUP);
    rule->lot_group = read_group(node, "lot_group", count, NO_GROUP);
    text_copy(rule->panel, sizeof rule->panel, node_text(node_get(node, "panel"), ""));
    text_copy(rule->plan, sizeof rule->plan, node_text(node_get(node, "plan"), ""));
    text_copy(rule->example, sizeof rule->example, node_text(node_get(node, "example"), ""));
    if ((rule->panel_group == NO_GROUP) == !*rule->panel)
        node_fail_missing(node, "give either 'panel' or 'panel_group'");
    if (code == 0 && *rule->example && !fits(rule, rule->example, groups))
        node_fail_at(node, "example", "does not fit the pattern");
    return code == 0;
}

struct labels *labels_read(struct node *list)
{
    if (!node_as(list, NODE_LIST) || list->count == 0)
        return NULL;

    struct labels *labels = memory_new(1, sizeof *labels);
    labels->rules = memory_new(list->count, sizeof *labels->rules);
    node_foreach (node, list)
        labels->count += read_rule(&labels->rules[labels->count], node);
    return labels;
}

void labels_destroy(struct labels *labels)
{
    if (!labels)
        return;
    for (size_t i = 0; i < labels->count; i++)
        regfree(&labels->rules[i].pattern);
    free(labels->rules);
    free(labels);
}

static const struct label_rule *find_rule(const struct labels *labels, const char *label,
                                          regmatch_t groups[MOST_GROUPS])
{
    for (size_t i = 0; i < labels->count; i++) {
        if (fits(&labels->rules[i], label, groups))
            return &labels->rules[i];
    }
    return NULL;
}

static bool refuse(const struct labels *labels, const char *label, struct error *error)
{
    const char *example = labels->rules[0].example;
    const char *hint = "";
    regmatch_t groups[MOST_GROUPS];
    char swapped[LABEL_SIZE] = "";

    for (size_t i = 0; label[i]; i++) {
        int letter = (unsigned char)label[i];

        swapped[i] = (char)(islower(letter) ? toupper(letter) : tolower(letter));
        /* What the keys for digits and the dash give on other layouts. */
        if (letter >= 0x80 || strchr("/'&\"()+=_", letter))
            hint = ". The keyboard layout or input method probably differs from the scanner's";
    }
    if (find_rule(labels, swapped, groups))
        hint = ". Caps Lock is probably on";
    return error_set(error, "'%s' fits none of this station's labels%s%s%s", label,
                     *example ? ", such as " : "", example, hint);
}

static void take_group(char *target, const char *label, const regmatch_t *groups, int group,
                       const char *otherwise)
{
    if (group == NO_GROUP || groups[group].rm_so < 0)
        text_copy(target, LABEL_SIZE, otherwise);
    else
        snprintf(target, LABEL_SIZE, "%.*s", (int)(groups[group].rm_eo - groups[group].rm_so),
                 label + groups[group].rm_so);
}

bool labels_split(const struct labels *labels, const char *label, struct label_parts *parts,
                  struct error *error)
{
    regmatch_t groups[MOST_GROUPS];
    char trimmed[LABEL_SIZE];

    if (!labels || !labels->rules)
        return error_set(error,
                         "this station has no label patterns; give the panel and the serial");
    text_copy(trimmed, sizeof trimmed, label);
    if (strlen(label) >= sizeof trimmed || !text_is_printable(text_trim(trimmed)))
        return error_set(error, "a label is one line of at most %d bytes", LABEL_SIZE - 1);

    const struct label_rule *rule = find_rule(labels, trimmed, groups);
    if (!rule)
        return refuse(labels, trimmed, error);
    take_group(parts->serial, trimmed, groups, rule->serial_group, "");
    take_group(parts->panel, trimmed, groups, rule->panel_group, rule->panel);
    take_group(parts->lot, trimmed, groups, rule->lot_group, "");
    text_copy(parts->plan, sizeof parts->plan, rule->plan);
    return true;
}

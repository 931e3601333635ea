#include "daemon/console/asking.h"

#include <poll.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

#include "base/field.h"
#include "base/text.h"

bool asking_is_needed(const struct asking *asking, const json_t *run)
{
    return !asking->input_ended && json_is_object(json_object_get(run, "prompt"));
}

static void show(const json_t *prompt)
{
    const json_t *defects = json_object_get(prompt, "defects");
    const json_t *entry;
    size_t index;

    fprintf(stderr, "%s\n", field_text(prompt, "text"));
    json_array_foreach (defects, index, entry)
        fprintf(stderr, "  %-8s %s\n", field_text(entry, "code"), field_text(entry, "text"));
    json_array_foreach (json_object_get(prompt, "choices"), index, entry)
        fprintf(stderr, "%s%s", index ? " | " : "Answer: ", json_string_value(entry));
    fprintf(stderr, "%s [# note]\n", json_array_size(defects) ? " CODE..." : "");
}

/* A byte at a time, so that the next prompt's answer stays in the pipe. */
static bool read_line(struct asking *asking)
{
    char letter = 0;

    while (poll(&(struct pollfd){STDIN_FILENO, POLLIN, 0}, 1, 0) > 0) {
        asking->input_ended = read(STDIN_FILENO, &letter, 1) != 1;
        if (asking->input_ended || letter == '\n') {
            bool whole = letter == '\n' && !asking->input_ended;

            asking->line[asking->length] = '\0';
            asking->length = 0;
            return whole;
        }
        asking->line[asking->length++] = letter;
        /* Input without line ends, such as /dev/zero, is nobody's answer. */
        asking->input_ended = asking->length + 1 == sizeof asking->line;
        if (asking->input_ended)
            return false;
    }
    return false;
}

static bool send_line(struct asking *asking, struct desk *desk, const json_t *prompt,
                      const char *operator_name, struct error *error)
{
    const char *codes[QUESTION_MAX_DEFECTS + 1] = {0};
    struct answer_request answer = {
        .run = asking->run, .prompt = asking->prompt, .defects = codes, .by = operator_name};
    char *note = strchr(asking->line, '#');
    char *rest;
    size_t count = 0;

    if (note) {
        *note = '\0';
        answer.note = text_trim(note + 1);
    }
    answer.choice = text_trim(asking->line);
    if (json_array_size(json_object_get(prompt, "defects")) > 0) {
        answer.choice = strtok_r(asking->line, " ", &rest);
        while (count < QUESTION_MAX_DEFECTS && (codes[count] = strtok_r(NULL, " ,", &rest)))
            count++;
    }
    return desk_answer(desk, &answer, error);
}

void asking_serve(struct asking *asking, struct desk *desk, const json_t *run,
                  const char *operator_name)
{
    const json_t *prompt = json_object_get(run, "prompt");
    int64_t run_id = field_integer(run, "id");
    int64_t prompt_id = field_integer(prompt, "id");
    struct error error;

    if (run_id != asking->run || prompt_id != asking->prompt) {
        /* What was typed before the question was seen is no answer to it. */
        tcflush(STDIN_FILENO, TCIFLUSH);
        *asking = (struct asking){.run = run_id, .prompt = prompt_id};
        show(prompt);
    }
    if (read_line(asking) && !send_line(asking, desk, prompt, operator_name, &error))
        fprintf(stderr, "%s\n", error.message);
    if (asking->input_ended)
        desk_leave(desk);
}

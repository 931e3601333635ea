#include "daemon/options.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

static const struct {
    const char *name;
    const char *value; /* NULL for a flag */
    const char *help;
} table[OPTION_COUNT] = {
    [OPTION_PANEL] = {"panel", "MODEL|FILE", "the panel's model, or a recipe file"},
    [OPTION_SERIAL] = {"serial", "SN", "the unit's serial number"},
    [OPTION_PLAN] = {"plan", "NAME", "the recipe's plan (default: line)"},
    [OPTION_SLOT] = {"slot", "NAME", "the slot that holds the unit, if there are several"},
    [OPTION_LOT] = {"lot", "TEXT", "kept in the record"},
    [OPTION_OPERATOR] = {"operator", "NAME", "kept in the record"},
    [OPTION_ENCODING] = {"encoding", "NAME",
                         "such as big5 or gbk, if not UTF-8, UTF-16 or Windows-1252"},
    [OPTION_RESUME] = {"resume", NULL, "go on from the checkpoints of interrupted runs"},
    [OPTION_JUNIT] = {"junit", "FILE", "also write the verdicts as JUnit XML"},
    [OPTION_VERDICT] = {"verdict", "V", "only pass, fail, error, aborted or running"},
    [OPTION_FROM] = {"from", "TIME", "only runs started from this UTC date or RFC 3339 time on"},
    [OPTION_TO] = {"to", "TIME", "only runs started up to and including this date or time"},
    [OPTION_REAL] = {"real", NULL, "only runs that were not simulated"},
    [OPTION_MEASUREMENT] = {"measurement", "NAME", "add its capability, chart and histogram"},
    [OPTION_STEP] = {"step", "NAME", "take the measurement from this step (default: the last)"},
    [OPTION_LIMIT] = {"limit", "N", "take it from the newest N units (default: 1000)"},
    [OPTION_SUBGROUP] = {"subgroup", "N", "take sigma from the ranges of N units in a row"},
    [OPTION_ROLE] = {"role", "ROLE", "with add: viewer, operator or engineer"},
    [OPTION_WAVEFORM_DAYS] = {"waveform-days", "N", "with prune: remove curves older than N days"},
    [OPTION_RUN_DAYS] = {"run-days", "N", "with prune: remove whole runs older than N days"},
    [OPTION_MAX_MIB] = {"max-mib", "N", "with prune: remove old curves, then old runs, to N MiB"},
    [OPTION_LISTEN] = {"listen", "HOST:PORT",
                       "beyond loopback, needs tokens (default: 127.0.0.1:8080)"},
    [OPTION_HOST_NAMES] = {"host-names", "A,B",
                           "further names by which browsers reach this machine"},
    [OPTION_TLS_CERT] = {"tls-cert", "FILE", "serve HTTPS with this certificate chain, in PEM"},
    [OPTION_TLS_KEY] = {"tls-key", "FILE", "the certificate's key, in PEM"},
    [OPTION_FORMAT] = {"format", "F", "html, csv, json, junit or openhtf (default: plain text)"},
    [OPTION_CHANNEL] = {"channel", "N", "the scope's channel, or a heading (default: the first)"},
    [OPTION_VOLTAGE] = {"voltage", "N", "with inrush: the channel that shows the rail's voltage"},
    [OPTION_SCALE] = {"scale", "X", "multiplies the channel: 10 for a shunt of 0.1 ohm"},
    [OPTION_CONFIG] = {"config", "FILE", "the station file of a real station"},
    [OPTION_SERVER] = {"server", "URL", "go through a running daemon"},
    [OPTION_DB] = {"db", "FILE", "the store (default: ~/.local/share/lcmstation/results.db)"},
    [OPTION_RECIPES] = {"recipes", "FOLDER", "recipes besides the shipped ones"},
    [OPTION_PLANT] = {"plant", "FILE",
                      "the plant file (default: the one that the station file names)"},
    [OPTION_JSON] = {"json", NULL, "print JSON, and nothing else, on standard output"},
    [OPTION_SIM] = {"sim", NULL, "use the virtual bench"},
    [OPTION_NAME] = {"name", "NAME", "with --sim: the station's name (default: virtual-bench)"},
    [OPTION_SLOTS] = {"slots", "N", "with --sim: the number of slots (default: 1)"},
    [OPTION_SHARED] = {"shared", NULL, "with --sim: one scope, probe and VDD supply for all slots"},
    [OPTION_FAST] = {"fast", NULL, "with --sim: virtual time, in which waits cost nothing"},
    [OPTION_TIME_LAPSE] = {"time-lapse", NULL,
                           "with --sim: virtual time, at a pace that can be watched"},
    [OPTION_SEED] = {"seed", "N", "with --sim: the same seed and serial give the same unit"},
    [OPTION_INJECT] = {"inject", "NAME[=VALUE]",
                       "with --sim: a fault; repeatable; a wrong name lists them"},
    [OPTION_TRACE] = {"trace", "FILE", "with --sim: write the panel's pins as a VCD file"},
    [OPTION_PREFILL] = {"prefill", "N", "with --sim: first run N units, if the store is empty"},
    [OPTION_HELP] = {"help", NULL, "show this text"},
};

/* Whole names only: an abbreviation that works today would break when an option is added. */
static enum option_id find(const char *word)
{
    size_t length = strcspn(word, "=");
    enum option_id id = 0;

    if (strcmp(word, "-h") == 0)
        return OPTION_HELP;
    while (id < OPTION_COUNT &&
           !(strncmp(word, "--", 2) == 0 && strlen(table[id].name) + 2 == length &&
             strncmp(word + 2, table[id].name, length - 2) == 0))
        id++;
    return id;
}

static bool keep(struct options *options, enum option_id id, const char *value, struct error *error)
{
    size_t count = 0;

    if (id == OPTION_INJECT) {
        while (options->injections[count])
            count++;
        if (count == MAX_INJECTIONS)
            return error_set(error, "more than %d injections", MAX_INJECTIONS);
        options->injections[count] = value;
    } else if (options->given[id] && strcmp(options->given[id], value) != 0) {
        return error_set(error, "--%s is given twice, with different values", table[id].name);
    }
    options->given[id] = value;
    return true;
}

static bool check_combination(const struct options *options, unsigned long long accepted,
                              struct error *error)
{
    const char *const *given = options->given;
    /* For a command that reads a period of runs, --sim picks the simulated ones. */
    bool sim_selects = accepted & TAKES(OPTION_FROM);

    if (given[OPTION_SIM] && given[OPTION_REAL])
        return error_set(error, "give either --sim or --real, not both");
    if (given[OPTION_SIM] && given[OPTION_CONFIG] && !sim_selects)
        return error_set(error, "give either --sim or --config, not both");
    if (given[OPTION_FAST] && given[OPTION_TIME_LAPSE])
        return error_set(error, "give either --fast or --time-lapse, not both");
    for (enum option_id id = 0; id < OPTION_COUNT; id++) {
        bool of_bench = (TAKES(id) & TAKES_BENCH) || id == OPTION_PREFILL;
        bool of_station = of_bench || id == OPTION_CONFIG || id == OPTION_DB ||
                          id == OPTION_RECIPES || id == OPTION_PLANT;

        if (id == OPTION_SIM && sim_selects)
            continue;
        if (given[id] && given[OPTION_SERVER] && of_station && id != OPTION_INJECT)
            return error_set(error, "--%s does not go with --server: the daemon has its own",
                             table[id].name);
        if (given[id] && of_bench && !given[OPTION_SIM] && !given[OPTION_SERVER])
            return error_set(error, "--%s needs --sim", table[id].name);
    }
    return true;
}

bool options_parse(struct options *options, int argc, char **argv, unsigned long long accepted,
                   struct error *error)
{
    bool only_operands = false;

    *options = (struct options){.operands = argv + 1};
    for (int i = 1; i < argc; i++) {
        char *word = argv[i];
        const char *value = strchr(word, '=');
        enum option_id id = find(word);

        if (only_operands || word[0] != '-' || !word[1]) {
            argv[++options->operand_count] = word;
            continue;
        }
        only_operands = strcmp(word, "--") == 0;
        if (only_operands)
            continue;
        if (id == OPTION_COUNT || !((accepted | TAKES(OPTION_HELP)) & TAKES(id)))
            return error_set(error, "'%s' is no option of '%s'", word, argv[0]);
        if (value && !table[id].value)
            return error_set(error, "--%s takes no value", table[id].name);
        value = value ? value + 1 : !table[id].value ? "" : i + 1 < argc ? argv[++i] : "";
        if (table[id].value && !*value)
            return error_set(error, "--%s needs a value: %s", table[id].name, table[id].value);
        if (!keep(options, id, value, error))
            return false;
    }
    return options->given[OPTION_HELP] || check_combination(options, accepted, error);
}

void options_print_help(FILE *out, unsigned long long accepted,
                        const char *const own_help[OPTION_COUNT])
{
    for (enum option_id id = 0; id < OPTION_COUNT; id++) {
        char spelling[40];

        if (!((accepted | TAKES(OPTION_HELP)) & TAKES(id)))
            continue;
        snprintf(spelling, sizeof spelling, "--%s %s", table[id].name,
                 table[id].value ? table[id].value : "");
        fprintf(out, "  %-22s %s\n", spelling, own_help[id] ? own_help[id] : table[id].help);
    }
}

bool options_require(const struct options *options, enum option_id id, struct error *error)
{
    return options->given[id] ||
           error_set(error, "--%s %s is needed", table[id].name, table[id].value);
}

bool options_integer(const char *text, const char *what, long long min, long long max,
                     long long *value, struct error *error)
{
    char *end;

    if (!text)
        return true;
    errno = 0;
    *value = strtoll(text, &end, 10);
    if (end == text || *end || errno || *value < min || *value > max)
        return error_set(error, "%s must be a whole number from %lld to %lld, not '%s'", what, min,
                         max, text);
    return true;
}

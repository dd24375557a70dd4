/* Reads the command line. */
#include "cli.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static int refuse(const char *argument, const char *words)
{
    print_line("congruence: ", argument, *argument ? ": " : "", words, "\nTry 'congruence --help'.",
               NULL);
    return EXIT_USAGE;
}

/* Work that ends within a second shows nothing. */
static void show_progress(void *user, const char *task, double fraction)
{
    static double due;
    double now = seconds_now();
    due = due > 0 ? due : now + 1;
    if (now < due)
        return;
    due = now + 0.2;
    ((request *)user)->showing_progress = true;
    char line[PROGRESS_WIDTH + 1];
    (void)snprintf(line, sizeof line, "%s: %.0f %%", task, 100 * fraction);
    fprintf(stderr, "\r%-*s", PROGRESS_WIDTH, line);
    (void)fflush(stderr);
}

/* Takes --name VALUE or --name=VALUE, and moves `at` past a separate value. */
static int take_option(request *r, char ***at)
{
    const char *word = **at, *name = word + 2, *value = strchr(name, '=');
    size_t length = strcspn(name, "=");
    const option *o = OPTIONS;
    while (o < OPTIONS + OPTION_COUNT &&
           (word[1] != '-' || !o->take || strlen(name_of(o)) != length ||
            strncmp(name_of(o), name, length) != 0))
        o++;
    if (o == OPTIONS + OPTION_COUNT)
        return refuse(word, "unknown option");
    if (!(o->verbs & r->verb))
        return refuse(word, "this option does not apply to this verb");
    if (value && !o->value)
        return refuse(word, "this option takes no value");
    value = value ? value + 1 : o->value ? *++*at : "";
    if (!value)
        return refuse(word, "a value is missing");
    return o->take(r, o, value)
               ? EXIT_DONE
               : refuse(word, r->complaint ? r->complaint : cgr_context_message(r->context));
}

static int check_outputs(request *r)
{
    const char *paths[FORMAT_COUNT + 1] = {r->field_path};
    bool takes_stdout = false;
    memcpy((void *)(paths + 1), (const void *)r->outputs, sizeof r->outputs);
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        if (!paths[i])
            continue;
        for (size_t k = 0; k < i; k++)
            if (paths[k] && !strcmp(paths[i], paths[k]))
                return refuse(paths[i], "two outputs cannot go to one place");
        for (size_t k = 0; k < r->input_count; k++)
            if (same_file(paths[i], r->inputs[k].path) ||
                same_file(paths[i], r->inputs[k].matrix_path))
                return refuse(paths[i], "an output would overwrite this input");
        for (size_t k = 0; k < COUNT_OF(r->tables); k++)
            if (same_file(paths[i], r->tables[k]))
                return refuse(paths[i], "an output would overwrite this input");
        takes_stdout |= !strcmp(paths[i], "-") || !strcmp(paths[i], "/dev/stdout");
    }
    r->outputs[CGR_FORMAT_TEXT] = takes_stdout ? NULL : "-";
    return EXIT_DONE;
}

static bool is_set(const request *r, cgr_setting setting)
{
    double value = 0;
    (void)cgr_options_copy(r->context, r->options, setting, &value, 1, NULL);
    return value > 0 || cgr_options_word(r->options, setting, 0);
}

static int check_planning(const request *r)
{
    const char *needs_tolerance = is_set(r, CGR_SETTING_OPTIMISE) ? "--optimise"
                                  : r->fail_if_unmet              ? "--fail-if-unmet"
                                                                  : NULL,
               *of_points = needs_tolerance                    ? needs_tolerance
                            : r->tables[CGR_TABLE_QUANTITIES]  ? "--quantities"
                            : r->outputs[CGR_FORMAT_PLAN]      ? "--plan"
                            : is_set(r, CGR_SETTING_REFERENCE) ? "--reference"
                                                               : NULL;
    if (r->verb == DESIGN && cgr_hypothesis_part_count(r->hypothesis) && of_points)
        return refuse(of_points, "it does not apply to the design of a hypothesis");
    if (needs_tolerance && !is_set(r, CGR_SETTING_TOLERANCE))
        return refuse(needs_tolerance, "it needs --tolerance");
    if (is_set(r, CGR_SETTING_RANGE) && !is_set(r, CGR_SETTING_STATIONS))
        return refuse("--range", "it needs --stations");
    return EXIT_DONE;
}

static int check_request(request *r)
{
    size_t epochs = 0;
    for (size_t i = 0; i < r->input_count; i++)
        epochs += !r->inputs[i].with_last;
    if (r->verb == LEVELS ? r->input_count > 0 : r->verb == ADJUST ? epochs != 1 : !r->input_count)
        return refuse("", r->verb == LEVELS ? "levels takes no file"
                          : r->verb == ADJUST
                              ? "adjust takes one file, and more of its epoch after --with"
                              : "no file is given");
    if (r->verb == TEST && !cgr_hypothesis_part_count(r->hypothesis))
        return refuse("", "test needs a hypothesis, such as --move IDS or --shift IDS");
    if (r->fail_at && !r->has_limit && !r->tables[CGR_TABLE_LIMITS] &&
        !r->tables[CGR_TABLE_QUANTITIES])
        return refuse("--fail-at", "it needs --limit, --limits or --quantities");
    if (r->needs_size && !r->most)
        return refuse("", "the method subsets needs --size");
    int status = check_planning(r);
    return status == EXIT_DONE ? check_outputs(r) : status;
}

static int run(request *r, char **arguments)
{
    bool options_end = false;
    for (char **at = arguments; *at; at++) {
        int status = EXIT_DONE;
        if (options_end || (*at)[0] != '-' || !(*at)[1]) {
            r->inputs[r->input_count++].path = *at;
        } else if (!strcmp(*at, "--help") || !strcmp(*at, "-h")) {
            print_help(stdout, r->verb);
            return EXIT_DONE;
        } else if (!(options_end = !strcmp(*at, "--"))) {
            status = take_option(r, &at);
        }
        if (status != EXIT_DONE)
            return status;
    }
    int status = check_request(r);
    return status == EXIT_DONE ? run_verb(r) : status;
}

static int run_without_verb(const char *word, const char *topic)
{
    if (!strcmp(word, "--version"))
        printf("congruence %s\n", cgr_version());
    else if (!strcmp(word, "--manual"))
        print_manual(stdout);
    else if (!strcmp(word, "--help") || !strcmp(word, "-h") || !strcmp(word, "help"))
        print_help(stdout, topic ? verb_named(topic) : 0);
    else
        return refuse(word, "unknown verb");
    return EXIT_DONE;
}

int run_program(int argc, char **argv)
{
    if (argc < 2) {
        print_help(stderr, 0);
        return EXIT_USAGE;
    }
    request r = {.verb = verb_named(argv[1]),
                 .seed = 1,
                 .runs = 1000,
                 .epochs = 2,
                 .q = 1,
                 .denominator = INFINITY};
    if (!r.verb)
        return run_without_verb(argv[1], argv[2]);
    int status = EXIT_FAILED;
    r.inputs = calloc((size_t)argc, sizeof *r.inputs);
    r.instruments = calloc((size_t)argc, sizeof *r.instruments);
    if (r.inputs && r.instruments && !cgr_context_create(&r.context) &&
        !cgr_options_create(r.context, &r.options) &&
        !cgr_hypothesis_create(r.context, &r.hypothesis) &&
        !cgr_hypothesis_create(r.context, &r.known) && !cgr_series_create(r.context, &r.series)) {
        long processors = processor_count();
        (void)cgr_context_set_threads(r.context, processors < 1    ? 1
                                                 : processors > 16 ? 16
                                                                   : (size_t)processors);
        (void)cgr_context_set_progress(r.context, is_terminal(stderr) ? show_progress : NULL, &r);
        if (r.verb & (TEST | DESIGN)) /* or their readers would go by the default method */
            (void)cgr_options_set_noise(r.context, r.options, CGR_NOISE_STATED);
        status = run(&r, argv + 2);
    } else {
        fputs("congruence: out of memory\n", stderr);
    }
    cgr_series_free(r.series);
    cgr_hypothesis_free(r.known);
    cgr_hypothesis_free(r.hypothesis);
    cgr_options_free(r.options);
    cgr_context_free(r.context);
    free(r.inputs);
    free((void *)r.instruments);
    free(r.sums);
    return status;
}

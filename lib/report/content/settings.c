/* The table of the settings behind a result. */
#include "report/content/reports.h"

static const char *choice_name(cgr_setting setting, unsigned value)
{
    switch (setting) {
    case CGR_SETTING_VARIANCE: return cgr_variance_name(value);
    case CGR_SETTING_NOISE: return cgr_noise_name(value);
    case CGR_SETTING_SOLVER: return cgr_solver_name(value);
    case CGR_SETTING_TRANSFORM: return cgr_transform_name(value);
    case CGR_SETTING_PROFILE: return cgr_profile_name(value);
    case CGR_SETTING_METHOD: return cgr_method_name(value);
    case CGR_SETTING_FAMILIES: return cgr_part_kind_name(value);
    case CGR_SETTING_HEADING: return cgr_heading_name(value);
    case CGR_SETTING_LIMITS_ON: return cgr_basis_name(value);
    default: return NULL;
    }
}

/* In a list of ids, a backslash keeps the character after it. */
static void append_word(string *out, const char *word, bool is_id)
{
    for (; *word; word++)
        cgri_appendf(out, "%s%c", is_id && strchr(",@\\", *word) ? "\\" : "", *word);
}

static void setting_row(document *d, const char *name, const char *value)
{
    cgri_row(d, false);
    cgri_words(d, "setting", name);
    cgri_words(d, "value", value);
}

static void append_values(string *out, const cgr_options *o, cgr_setting setting, const char *first)
{
    setting_kind kind = cgri_setting_traits(setting)->kind;
    const char *between = kind == HOLDS_REAL_RANGE || kind == HOLDS_WHOLE_RANGE ? ".." : ",";
    double room[SETTING_ROOM];
    number_list numbers = cgri_setting_numbers(o, setting, room);
    for (size_t i = 0; i < numbers.count && kind != HOLDS_SWITCH; i++) {
        cgri_append(out, i ? between : first);
        if (kind == HOLDS_CHOICE || kind == HOLDS_KINDS)
            cgri_append(out, choice_name(setting, (unsigned)numbers.items[i]));
        else
            cgri_appendf(out, "%.15g", numbers.items[i]);
    }
    for (size_t i = 0; cgr_options_word(o, setting, i); i++) {
        cgri_append(out, i ? between : first);
        append_word(out, cgr_options_word(o, setting, i), kind == HOLDS_IDS);
    }
}

static void rows_of_setting(document *d, const cgr_options *o, cgr_setting setting)
{
    string value = {.memory = d->memory};
    if (setting == CGR_SETTING_INSTRUMENTS) { /* each has commas of its own */
        for (size_t i = 0; cgr_options_word(o, setting, i); i++)
            setting_row(d, cgr_setting_name(setting), cgr_options_word(o, setting, i));
        return;
    }
    append_values(&value, o, setting, "");
    if (setting == CGR_SETTING_PROFILE)
        append_values(&value, o, CGR_SETTING_PROFILE_VALUES, ":");
    setting_row(d, cgr_setting_name(setting), value.items);
}

static bool is_shown(const cgr_options *o, cgr_setting setting)
{
    if (setting == CGR_SETTING_ALPHA0) /* naming it anchors the B-method there */
        return o->anchored_at_alpha0;
    if (setting == CGR_SETTING_REFRACTION) /* naming it turns the curvature on */
        return switched_on(o, CGR_SWITCH_CURVATURE);
    return cgri_setting_traits(setting)->uses & ALWAYS_SHOWN ||
           !cgri_same_setting(o, cgri_options_or_defaults(NULL), setting);
}

static void rows_of_settings(document *d, const cgr_options *o, unsigned uses)
{
    for (cgr_setting setting = 0; cgri_setting_traits(setting); setting++)
        if (cgri_setting_traits(setting)->uses & uses && is_shown(o, setting))
            rows_of_setting(d, o, setting);
}

void cgri_settings_section(document *d, const cgr_connection *c, const cgr_options *options,
                           unsigned uses)
{
    if (d->format != CGR_FORMAT_HTML)
        return;
    cgr_options own = *options, earlier = c ? *c->options : *options;
    own.variance = own.variance ? own.variance : earlier.variance;
    if (uses & FOR_DESIGNING) /* a design has only the stated noise */
        own.noise = CGR_NOISE_AUTO;
    earlier.transform = c ? c->transform : CGR_TRANSFORM_AUTO;
    size_t known = c ? c->known.set.columns.count : 0;
    cgri_section(d, "Settings")->note = cgri_format(
        d->memory, "Lengths are in metres. All other settings have their defaults.%s",
        known ? cgri_format(d->memory,
                            " A known pattern of %zu parameters is part of the null model.", known)
              : "");
    rows_of_settings(d, &own, FOR_LEVELS);
    rows_of_settings(d, &earlier, FOR_READING | (c ? FOR_CONNECTING : 0));
    rows_of_settings(d, &own, uses);
    if (c && uses & (FOR_DESIGNING | FOR_SIMULATING) &&
        c->members[0].given == c->members[1].given && !is_pair(c))
        setting_row(d, "epochs", cgri_format(d->memory, "%zu", c->epoch_count));
}

static const char *tell_known(pool *p, const part *one)
{
    string out = {.memory = p};
    for (size_t k = 0; k < one->count; k++) {
        cgri_append(&out, k ? "," : "");
        append_word(&out, one->ids[k], true);
    }
    if (one->profile.kind)
        cgri_appendf(&out, "@%s", cgr_profile_name(one->profile.kind));
    for (size_t i = 0; i < one->profile.values.count; i++)
        cgri_appendf(&out, "%c%.15g", i ? ',' : ':', one->profile.values.items[i]);
    return out.items;
}

void cgri_series_settings(document *d, const cgr_history *h)
{
    static const char *const tables[SERIES_TABLES] = {"causes",     "steps", "limits",
                                                      "quantities", "axis",  "points"};
    const cgr_series *series = h->series;
    const double *limit = series->common.at[CGR_LIMIT_LENGTH];
    if (d->format != CGR_FORMAT_HTML)
        return;
    if (series->common.stated[0] & 1U << CGR_LIMIT_LENGTH)
        setting_row(d, "limit", cgri_format(d->memory, "%.15g,%.15g", limit[0], limit[1]));
    for (size_t i = 0; i < SERIES_TABLES; i++)
        if (series->files[i])
            setting_row(d, tables[i], series->files[i]);
    for (size_t i = 0; series->known && i < series->known->parts.count; i++)
        setting_row(d, "known", tell_known(d->memory, &series->known->parts.items[i]));
    for (const member *m = h->epochs->members; m < h->epochs->members + h->epoch_count; m++)
        if (m->given->header.own_settings)
            setting_row(d, cgri_format(d->memory, "for %s alone", m->given->header.file),
                        m->given->header.own_settings);
}

/* The robots of a history: their disturbances in words, in a table, in time, and as JSON. */
#include "report/content/reports.h"

static const double MGON = M_PI / 200e3;

static const double PANEL_HEIGHT = 64, PANEL_GAP = 12, LEFT = 176, TOP = 26;

/* The unit in which a disturbance is shown, and the words for a drift of the pillar either way. */
static const struct {
    const char *unit, *key, *drifts[2];
} SHOWN_AS[DISTURBANCES] = {{"mm", "shift", {"moved towards -x by", "moved towards +x by"}},
                            {"mm", "shift", {"moved towards -y by", "moved towards +y by"}},
                            {"mm", "shift", {"sank by", "rose by"}},
                            {"mgon", "turn", {"turned anticlockwise by", "turned clockwise by"}},
                            {"mgon", "tilt", {"leant towards -x by", "leant towards +x by"}},
                            {"mgon", "tilt", {"leant towards -y by", "leant towards +y by"}},
                            {"mgon", "index", {NULL}},
                            {"mm", "constant", {NULL}},
                            {"ppm", "scale", {NULL}},
                            {"", "refraction", {NULL}}};

static double in_unit(size_t k, double value)
{
    const char *unit = SHOWN_AS[k].unit;
    return value / (!strcmp(unit, "mm")     ? 1e-3
                    : !strcmp(unit, "mgon") ? MGON
                    : !strcmp(unit, "ppm")  ? 1e-6
                                            : 1);
}

static const char *amount(pool *p, size_t k, double value)
{
    const double gon = 1000;
    double shown = in_unit(k, value);
    if (!strcmp(SHOWN_AS[k].unit, "mgon") && fabs(shown) >= gon)
        return cgri_format(p, "%.3f gon", shown / gon);
    return cgri_format(p, "%.*f%s%s", SHOWN_AS[k].unit[0] ? 1 : 2, shown,
                       SHOWN_AS[k].unit[0] ? " " : "", SHOWN_AS[k].unit);
}

/* "turn (3.0 mgon) and index (-1.2 mgon)", of the values that are not 0. */
static const char *list_amounts(pool *p, const double values[DISTURBANCES])
{
    const char *items[DISTURBANCES];
    size_t count = 0;
    for (size_t k = 0; k < DISTURBANCES; k++)
        if (values[k] != 0)
            items[count++] = cgri_format(p, "%s (%s)", cgr_disturbance_name((cgr_disturbance)k),
                                         amount(p, k, values[k]));
    return cgri_join_ids(p, items, NULL, count);
}

static void tell_drifts(document *d, const cgr_history *h, size_t station)
{
    const char *items[DISTURBANCES];
    size_t count = 0;
    for (size_t k = 0; k < DISTURBANCES; k++) {
        double drift = h->stations[station].drifts[k];
        if (SHOWN_AS[k].drifts[0] && surely_drifts(&h->stations[station], k))
            items[count++] = cgri_format(d->memory, "%s %s", SHOWN_AS[k].drifts[drift > 0],
                                         amount(d->memory, k, fabs(drift)));
    }
    if (count)
        cgri_remark(d, "The station %s has slowly %s. That is allowed for.",
                    cgr_history_station_id(h, station),
                    cgri_join_ids(d->memory, items, NULL, count));
}

void cgri_tell_stations(document *d, const cgr_history *h)
{
    const size_t most_jumps = 3; /* the table counts them all */
    for (size_t station = 0; station < count_stations(h); station++) {
        const station_history *own = &h->stations[station];
        const char *assumed = list_amounts(d->memory, own->assumed);
        for (size_t i = own->jumps.count - min_size(own->jumps.count, most_jumps);
             i < own->jumps.count; i++)
            cgri_remark(d, "The %s, with a jump in %s. That is allowed for.",
                        cgri_jump_words(d->memory, h, station, &own->jumps.items[i]),
                        list_amounts(d->memory, own->jumps.items[i].sizes));
        if (!is_too_early(h))
            tell_drifts(d, h, station);
        if (assumed[0])
            cgri_remark(
                d,
                "The targets of %s cannot show its %s. These are assumed to change by about "
                "that much; a larger change would look like a movement.",
                cgr_history_station_id(h, station), assumed);
    }
}

static void station_row(document *d, const cgr_history *h, size_t station, size_t k)
{
    const station_history *own = &h->stations[station];
    double low = INFINITY, high = -INFINITY, last = NAN;
    size_t jumps = 0;
    for (size_t epoch = 0; epoch < h->epoch_count; epoch++) {
        double value = own->disturbances[epoch * DISTURBANCES + k];
        low = fmin(low, value);
        high = fmax(high, value);
        last = isnan(value) ? last : value;
    }
    for (const station_jump *jump = own->jumps.items; jump < END(own->jumps); jump++)
        jumps += jump->sizes[k] != 0;
    cgri_row(d, jumps);
    cgri_words(d, "station", cgr_history_station_id(h, station));
    cgri_words(d, "disturbance", cgr_disturbance_name((cgr_disturbance)k));
    cgri_words(d, "unit", SHOWN_AS[k].unit);
    cgri_number(d, "last", in_unit(k, last), 2);
    cgri_number(d, "lowest", in_unit(k, low), 2);
    cgri_number(d, "highest", in_unit(k, high), 2);
    cgri_number(d, PLUS_MINUS, in_unit(k, own->deviations[k]), 2);
    cgri_number(d, "drift", in_unit(k, own->drifts[k]), 2);
    cgri_number(d, PLUS_MINUS, in_unit(k, own->drifts[DISTURBANCES + k]), 2);
    cgri_words(d, "",
               own->assumed[k] > 0 ? "assumed"
               : jumps ? cgri_format(d->memory, "%zu jump%s", jumps, jumps > 1 ? "s" : "")
                       : "");
}

void cgri_stations_section(document *d, const cgr_history *h)
{
    if (!count_stations(h))
        return;
    section *s =
        cgri_section(d, "Stations: what disturbed their readings, since their first cycle");
    s->note =
        "The drift is the gradual part, without swings and jumps. Tilt is what the compensator "
        "leaves, and refraction is the change of its coefficient.";
    for (size_t k = 0; k < count_stations(h) * DISTURBANCES; k++)
        station_row(d, h, k / DISTURBANCES, k % DISTURBANCES);
}

/* A jump of many gon would flatten all else, so the turn is drawn without those. */
static double drawn_value(const station_history *own, size_t epoch, size_t k)
{
    double value = own->disturbances[epoch * DISTURBANCES + k];
    for (const station_jump *jump = own->jumps.items; jump < END(own->jumps); jump++)
        value -= k == CGR_DISTURBANCE_TURN && jump->epoch <= epoch && is_new_set_up(jump)
                     ? jump->sizes[k]
                     : 0;
    return in_unit(k, value);
}

/* Cycles that share a column of pixels are drawn by their extremes. */
static void draw_line(string *out, const cgr_history *h, const station_history *own, size_t k,
                      const chart_axis *x, const chart_axis *y)
{
    cgri_appendf(out, "<polyline fill=\"none\" stroke=\"%s\" points=\"", PLAIN_COLOUR);
    for (size_t first = 0, end = 0; first < h->epoch_count; first = end) {
        double low = INFINITY, high = -INFINITY, at = cgri_pixel(x, h->times[first]);
        for (; end < h->epoch_count && (end == first || cgri_pixel(x, h->times[end]) < at + 2);
             end++) {
            low = fmin(low, drawn_value(own, end, k));
            high = fmax(high, drawn_value(own, end, k));
        }
        if (low <= high)
            cgri_appendf(out, "%.0f,%.1f ", at, cgri_pixel(y, low));
        if (low < high)
            cgri_appendf(out, "%.0f,%.1f ", at, cgri_pixel(y, high));
    }
    cgri_append(out, "\"/>\n");
}

static void draw_panel(string *out, const cgr_history *h, const station_history *own, size_t k)
{
    double top = TOP + (PANEL_HEIGHT + PANEL_GAP) * (double)k,
           noise = 3 * in_unit(k, own->deviations[k]);
    chart_axis x = {h->times[0], h->times[h->epoch_count - 1], LEFT, CHART_WIDTH - 36},
               y = {-noise, noise, top + PANEL_HEIGHT, top};
    for (size_t epoch = 0; epoch < h->epoch_count; epoch++)
        cgri_include(&y, drawn_value(own, epoch, k));
    if (h->dated)
        cgri_draw_dates(out, &x, y.to, y.from, k + 1 == DISTURBANCES);
    else if (k + 1 == DISTURBANCES)
        cgri_draw_grid(out, &x, true, TOP, y.from);
    cgri_draw_grid(out, &y, false, x.from, x.to);
    cgri_svg_text(out, 0, top + PANEL_HEIGHT / 2 + 4, "",
                  cgri_format(out->memory, SHOWN_AS[k].unit[0] ? "%s [%s]" : "%s%s",
                              cgr_disturbance_name((cgr_disturbance)k), SHOWN_AS[k].unit));
    draw_line(out, h, own, k, &x, &y);
    for (const station_jump *jump = own->jumps.items; jump < END(own->jumps); jump++) {
        double at = cgri_pixel(&x, h->times[jump->epoch]);
        if (jump->sizes[k] != 0)
            cgri_svg_line(out, at, y.from, at, y.to,
                          " stroke=\"" MARKED_COLOUR "\" stroke-dasharray=\"2 3\"");
    }
}

void cgri_draw_stations(document *d, const cgr_history *h)
{
    for (size_t station = 0; station < count_stations(h); station++) {
        string out = {.memory = d->memory};
        const char *id = cgr_history_station_id(h, station);
        cgri_svg_text(&out, 0, 14, " font-weight=\"bold\"",
                      cgri_format(d->memory, "Station %s", cgri_short_label(d->memory, id)));
        for (size_t k = 0; k < DISTURBANCES; k++)
            draw_panel(&out, h, &h->stations[station], k);
        figure made = {
            CHART_WIDTH, TOP + 14 + (PANEL_HEIGHT + PANEL_GAP) * DISTURBANCES, out.items,
            cgri_format(d->memory, "The disturbances of the station %s in each cycle.%s", id,
                        h->stations[station].jumps.count
                            ? " Dashed lines mark its jumps; a turn of over 0.1 gon is taken out."
                            : ""),
            false};
        (void)PUSH(d->memory, d->figures, made);
    }
}

static void write_disturbances(json *j, const char *key, const double *values)
{
    cgri_json_open(j, key, '{');
    for (size_t first = 0, end = 0; first < DISTURBANCES; first = end) {
        double own[3];
        for (; end < DISTURBANCES && !strcmp(SHOWN_AS[end].key, SHOWN_AS[first].key); end++)
            own[end - first] = values[end];
        if (end - first > 1)
            cgri_json_vector(j, SHOWN_AS[first].key, own, end - first);
        else
            cgri_json_number(j, SHOWN_AS[first].key, values[first]);
    }
    cgri_json_close(j, '}');
}

static void write_station(json *j, const cgr_history *h, size_t station)
{
    const station_history *own = &h->stations[station];
    cgri_json_open(j, NULL, '{');
    cgri_json_string(j, "id", cgr_history_station_id(h, station));
    cgri_json_vector(j, "position", h->epochs->robots->stations.items[station].position, 3);
    cgri_json_open(j, "disturbances", '[');
    for (size_t epoch = 0; epoch < h->epoch_count; epoch++)
        if (isnan(own->disturbances[epoch * DISTURBANCES]))
            cgri_json_string(j, NULL, NULL);
        else
            write_disturbances(j, NULL, own->disturbances + epoch * DISTURBANCES);
    cgri_json_close(j, ']');
    write_disturbances(j, "deviations", own->deviations);
    write_disturbances(j, "assumed", own->assumed);
    write_disturbances(j, "drift", own->drifts);
    write_disturbances(j, "drift_deviations", own->drifts + DISTURBANCES);
    cgri_json_open(j, "jumps", '[');
    for (const station_jump *jump = own->jumps.items; jump < END(own->jumps); jump++) {
        cgri_json_open(j, NULL, '{');
        cgri_json_number(j, "epoch", (double)jump->epoch);
        write_disturbances(j, "sizes", jump->sizes);
        cgri_json_close(j, '}');
    }
    cgri_json_close(j, ']');
    cgri_json_close(j, '}');
}

void cgri_json_stations(json *j, const cgr_history *h)
{
    if (!count_stations(h))
        return;
    cgri_json_open(j, "stations", '[');
    for (size_t station = 0; station < count_stations(h); station++)
        write_station(j, h, station);
    cgri_json_close(j, ']');
}

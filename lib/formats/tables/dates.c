/* Times in the usual spellings. Whether day or month comes first is decided for a whole table. */
#include "formats/tables/table.h"

typedef enum {
    DAY_FIRST,
    MONTH_FIRST,
    YEAR_FIRST, /* with two digits; only where that is stated */
    ORDERS
} date_order;

/* Folded. The first three letters or more stand for a name. */
static const char *const MONTHS[12] = {
    "january januar janvier enero gennaio januari styczen stycznia leden ledna",
    "february februar fevrier febrero febbraio februari luty lutego unor unora",
    "march marz maerz mrz mars marzo maart mrt marzec marca brezen brezna",
    "april avril abril aprile kwiecien kwietnia duben dubna",
    "may mai mayo maggio mei maj maja kveten kvetna",
    "june juni juin junio giugno czerwiec czerwca cerven cervna",
    "july juli juillet julio luglio lipiec lipca cervenec cervence",
    "august aout agosto augustus sierpien sierpnia srpen srpna",
    "september septembre septiembre settembre wrzesien wrzesnia zari",
    "october oktober octobre octubre ottobre pazdziernika rijen rijna",
    "november novembre noviembre listopada listopadu",
    "december dezember decembre diciembre dicembre grudzien grudnia prosinec prosince"};
static const char WEEKDAYS[] = "monday tuesday wednesday thursday friday saturday sunday";

typedef struct {
    long fields[3];
    size_t digits[3], count;
    long named_month; /* or 0 */
    char separator;
    double seconds;
} date_words;

static long take_digits(const char **at, size_t *digits)
{
    long value = 0;
    for (*digits = 0; is_digit(**at) && *digits < 8; ++*at, ++*digits)
        value = 10 * value + (**at - '0');
    return value;
}

/* What follows the time of day: [am|pm] or a zone. */
static bool parse_zone(const char *at, double *seconds)
{
    size_t digits = 0;
    at += strspn(at, " ");
    at += (!strncmp(at, "utc", 3) || !strncmp(at, "gmt", 3)) ? 3 : 0;
    if (cgri_is_among(span_of(at), "am pm"))
        *seconds = fmod(*seconds, 43200) + (*at == 'p' ? 43200 : 0);
    *seconds -= cgri_is_among(span_of(at), "cet mez bst") ? 3600
                : cgri_is_among(span_of(at), "cest mesz") ? 7200
                                                          : 0;
    if (*at != '+' && *at != '-')
        return !*at || cgri_is_among(span_of(at), "am pm z cet mez bst cest mesz uhr");
    long sign = *at++ == '-' ? -1 : 1, zone = take_digits(&at, &digits);
    zone = digits > 2 ? zone / 100 * 60 + zone % 100 : 60 * zone;
    at += *at == ':';
    *seconds -= (double)(60 * sign * (zone + take_digits(&at, &digits)));
    return !*at;
}

/* h:m[:s], also with . - or h between them; or hhmm[ss] */
static bool parse_clock(const char *at, double *seconds)
{
    size_t digits = 0;
    long hours = take_digits(&at, &digits), minutes = 0;
    char mark = *at;
    *seconds = 0;
    if (digits == 4 || digits == 6) {
        *seconds = digits == 6 ? (double)(hours % 100) : 0;
        hours /= digits == 6 ? 100 : 1;
        minutes = hours % 100;
        hours /= 100;
    } else if (mark && strchr(":.-h", mark)) {
        at++;
        minutes = take_digits(&at, &digits);
        size_t length = *at == mark ? strspn(++at, "0123456789.,") : 0;
        if ((mark != ':' && digits != 2) ||
            (length && !cgri_loose_number((span){at, length}, seconds, &(char){0}, &(bool){false})))
            return false;
        at += length;
    } else {
        return false;
    }
    if (hours > 24 || minutes > 59 || *seconds >= 61)
        return false;
    *seconds += (double)(3600 * hours + 60 * minutes);
    return parse_zone(at, seconds);
}

static bool begins_one_of(span word, const char *list)
{
    for (span rest = span_of(list), name; word.length >= 3 && cgri_next_word(&rest, &name);)
        if (name.length >= word.length && !memcmp(name.start, word.start, word.length))
            return true;
    return false;
}

/* The name of a month, or a word that says nothing. */
static bool take_name(const char **at, date_words *d)
{
    char room[NAME_BYTES];
    span word = {*at, 0};
    while (is_letter(word.start[word.length]) || word.start[word.length] & 0x80)
        word.length++;
    *at += word.length;
    word = cgri_trim(cgri_fold_name(word, room));
    if (!word.length || begins_one_of(word, WEEKDAYS) ||
        (d->count && cgri_is_among(word, "t st nd rd th er of de r")))
        return true;
    for (long month = 0; month < 12 && !d->named_month; month++)
        if (begins_one_of(word, MONTHS[month]))
            return (d->named_month = month + 1) > 0;
    return false;
}

static bool split_date(const char *at, date_words *d)
{
    *d = (date_words){0};
    while (*at) {
        bool whole = d->count + (d->named_month > 0) == 3 || d->digits[0] == 8;
        if (is_digit(*at) && (whole || at[strspn(at, "0123456789")] == ':'))
            return parse_clock(at, &d->seconds);
        if (is_digit(*at) && d->count < 3) {
            d->fields[d->count] = take_digits(&at, &d->digits[d->count]);
            d->separator = (char)(d->count++ ? d->separator : *at);
        } else if (is_letter(*at) || *at & 0x80) {
            if (!take_name(&at, d))
                return false;
        } else if (!strchr(" .,/-_", *at++)) {
            return false;
        }
    }
    return true;
}

static double checked_time(long year, size_t year_digits, long month, long day, double seconds)
{
    year += year_digits == 2 ? (year < 69 ? 2000 : 1900) : 0;
    if (year < 1000 || year > 9999 || month < 1 || month > 12 || day < 1 ||
        cgri_years(year, month, day, 0) >= cgri_years(year + month / 12, month % 12 + 1, 1, 0))
        return NAN;
    return cgri_years(year, month, day, seconds);
}

/* A month alone counts from its first day. "Set 10" is no month, but "Sep-10" is. */
static double month_time(const date_words *d, const char *words)
{
    const long *f = d->fields;
    if (d->named_month)
        return d->digits[0] == 4 || (d->digits[0] == 2 && strchr(words, '-'))
                   ? checked_time(f[0], d->digits[0], d->named_month, 1, d->seconds)
                   : NAN;
    if (d->digits[0] == 4 && d->digits[1] == 3 && f[1] >= 1 && f[1] <= 366) /* a day of the year */
        return checked_time(f[0], 4, 1, 1, d->seconds + 86400 * (double)(f[1] - 1));
    return d->digits[0] == 4 && d->digits[1] == 2   ? checked_time(f[0], 4, f[1], 1, d->seconds)
           : d->digits[1] == 4 && d->digits[0] <= 2 ? checked_time(f[1], 4, f[0], 1, d->seconds)
                                                    : NAN;
}

/* A date that can be read in one way only; or NaN. */
static double plain_date(const date_words *d, const char *words)
{
    const long *f = d->fields;
    size_t fields = d->count + (d->named_month > 0);
    if (fields == 1 && d->digits[0] == 8)
        return checked_time(f[0] / 10000, 4, f[0] / 100 % 100, f[0] % 100, d->seconds);
    if (fields == 2)
        return month_time(d, words);
    if (fields != 3)
        return NAN;
    if (d->digits[0] == 4)
        return checked_time(f[0], 4, d->named_month ? d->named_month : f[1], f[d->count - 1],
                            d->seconds);
    return checked_time(f[1], d->digits[1], d->named_month, f[0], d->seconds);
}

/* The time in each order; NaN where that makes no date. */
static void parse_time(const char *words, double times[ORDERS])
{
    date_words d;
    const long *f = d.fields;
    const char *point = strchr(words, '.');
    bool is_number = (point ? !strchr(point + 1, '.') : strchr(words, ',') != NULL) &&
                     cgri_is_numeric(span_of(words)); /* however many decimals */
    bool is_date = split_date(words, &d) && !is_number;
    if (is_date && d.count == 3 && !d.named_month && d.digits[0] != 4) {
        times[DAY_FIRST] = checked_time(f[2], d.digits[2], f[1], f[0], d.seconds);
        /* No country puts the month first with points. */
        times[MONTH_FIRST] = d.separator == '.' && !isnan(times[DAY_FIRST])
                                 ? times[DAY_FIRST]
                                 : checked_time(f[2], d.digits[2], f[0], f[1], d.seconds);
        times[YEAR_FIRST] = d.digits[0] == 2 ? checked_time(f[0], 2, f[1], f[2], d.seconds) : NAN;
        return;
    }
    double time = is_date ? plain_date(&d, words) : NAN;
    if (isnan(time) && (!cgri_loose_number(span_of(words), &time, &(char){0}, &(bool){false}) ||
                        fabs(time) > LARGEST_TIME))
        time = NAN;
    fill_with(ORDERS, time, times);
}

static void row_time(const layout *l, const table_row *row, char words[128], double times[ORDERS])
{
    span date = cell_at(row, l->at[COLUMN_DATE]), clock = cell_at(row, l->at[COLUMN_TIME]);
    cgri_print(words, 128, "%.*s%s%.*s", SHOWN(date), date.length && clock.length ? " " : "",
               SHOWN(clock));
    for (char *at = words; *at; at++)
        *at = lower_case(*at);
    parse_time(words, times);
}

static void parse_all_ways(span words, double times[ORDERS])
{
    layout l = cgri_empty_layout();
    char lower[128];
    l.at[COLUMN_DATE] = 0;
    row_time(&l, &(table_row){.count = 1, .cells = &words}, lower, times);
}

double cgri_parse_time(span words)
{
    double all[ORDERS];
    parse_all_ways(words, all);
    return all[0] == all[1] || isnan(all[1]) ? all[0] : isnan(all[0]) ? all[1] : NAN;
}

bool cgri_may_be_time(span words)
{
    double all[ORDERS];
    parse_all_ways(words, all);
    return are_years(fmin(all[0], all[1]), fmin(all[0], all[1])) &&
           (!cgri_is_numeric(words) || !memchr(words.start, '.', words.length));
}

/* By the option, or by a name such as "Date (dd/mm/yy)"; or ORDERS. */
static date_order stated_order(const table *t, const layout *l)
{
    const char *chosen = t->options->reading[CGR_READING_DATE_ORDER];
    char room[NAME_BYTES];
    if (chosen)
        return chosen[0] == 'd' ? DAY_FIRST : chosen[0] == 'm' ? MONTH_FIRST : YEAR_FIRST;
    if (!l->header || !has_column(l, COLUMN_DATE))
        return ORDERS;
    span name = cgri_fold_name(name_at(l, l->at[COLUMN_DATE]), room);
    return span_contains(name, "yy mm dd")   ? YEAR_FIRST
           : span_contains(name, "dd mm yy") ? DAY_FIRST
           : span_contains(name, "mm dd yy") ? MONTH_FIRST
                                             : ORDERS;
}

/* What all rows say of each order. */
typedef struct {
    double first[ORDERS], last[ORDERS]; /* NaN if it fails in some row */
    const table_row *doubtful;          /* the first whose day and month could be swapped */
} order_trial;

static bool repeats_time(const layout *l, const table_row *const *rows, size_t i)
{
    return i && same_span(cell_of(l, rows[i], COLUMN_DATE), cell_of(l, rows[i - 1], COLUMN_DATE)) &&
           same_span(cell_of(l, rows[i], COLUMN_TIME), cell_of(l, rows[i - 1], COLUMN_TIME));
}

/* Reads the times in one order, or with the day first if that is ORDERS. */
static cgr_status try_orders(cgr_context *ctx, const table *t, const layout *l,
                             const table_row *const *rows, size_t count, date_order order,
                             double *times, order_trial *trial)
{
    char words[128];
    double all[ORDERS] = {0};
    *trial = (order_trial){{INFINITY, INFINITY, INFINITY}, .doubtful = NULL};
    for (size_t i = 0; i < count; i++) {
        if (!repeats_time(l, rows, i))
            row_time(l, rows[i], words, all);
        for (date_order k = 0; k < ORDERS; k++) {
            trial->first[k] = isnan(all[k]) || all[k] < trial->first[k] ? all[k] : trial->first[k];
            trial->last[k] = fmax(trial->last[k], all[k]);
        }
        if (order < ORDERS ? isnan(all[order])
                           : isnan(trial->first[DAY_FIRST]) && isnan(trial->first[MONTH_FIRST]))
            return FAIL_LINE_AS(
                ctx, NOT_A_DATE, t->source, rows[i]->line,
                "'%s' is no date or time, or its day and month are in another order than before",
                words);
        if (!trial->doubtful && all[DAY_FIRST] != all[MONTH_FIRST])
            trial->doubtful = rows[i];
        times[i] = all[order % ORDERS];
    }
    return CGR_OK;
}

bool cgri_is_bare_time(const layout *l, const table_row *row, double time)
{
    char words[128];
    double all[ORDERS], number = NAN;
    row_time(l, row, words, all);
    return cgri_loose_number(span_of(words), &number, &(char){0}, &(bool){false}) && number == time;
}

/* A spreadsheet that has lost the format of its dates shows their day numbers. */
static bool are_day_numbers(const layout *l, size_t count, const double *times)
{
    for (size_t i = 0; i < count; i++)
        if (!has_column(l, COLUMN_DATE) || !is_day_number(times[i]))
            return false;
    return true;
}

static cgr_status convert_numbers(pool *p, const table *t, const layout *l,
                                  const table_row *const *rows, size_t count, double *times,
                                  cgr_notices *warnings)
{
    const char *stated = t->options->reading[CGR_READING_CLOCK];
    if (!stated && !are_day_numbers(l, count, times))
        return CGR_OK;
    cgr_clock from = stated ? cgri_clock_named(stated) : CGR_CLOCK_SPREADSHEET;
    for (size_t i = 0; i < count; i++)
        if (!stated || cgri_is_bare_time(l, rows[i], times[i]))
            TRY(cgri_blame(p->ctx,
                           cgr_date_convert(p->ctx, from, times[i], CGR_CLOCK_YEARS, &times[i]),
                           t->source, rows[i]->line));
    if (!stated)
        cgri_warn(p, warnings, ABOUT(DAY_NUMBERS),
                  "its dates are read as the day numbers of a spreadsheet");
    return p->status;
}

/* Days that are taken for years stretch a series many times. */
static const double STRETCHED = 5;

cgr_status cgri_read_times(pool *p, const table *t, const layout *l, const table_row *const *rows,
                           size_t count, double *times, cgr_notices *warnings)
{
    date_order order = stated_order(t, l);
    order_trial trial;
    TRY(try_orders(p->ctx, t, l, rows, count, order, times, &trial));
    if (order == ORDERS) {
        if (trial.doubtful && !isnan(trial.first[DAY_FIRST] + trial.first[MONTH_FIRST]))
            return FAIL_LINE_AS(p->ctx, DATE_ORDER, t->source, trial.doubtful->line,
                                "the dates may have the day or the month first");
        order = isnan(trial.first[DAY_FIRST]) ? MONTH_FIRST : DAY_FIRST;
        if (trial.last[order] - trial.first[order] >
            STRETCHED * (trial.last[YEAR_FIRST] - trial.first[YEAR_FIRST]))
            cgri_warn(p, warnings, ABOUT(DATE_ORDER, .line = rows[0]->line),
                      "its dates are read with the year last, but lie much closer together with "
                      "the year first");
        TRY(order == DAY_FIRST ? CGR_OK
                               : try_orders(p->ctx, t, l, rows, count, order, times, &trial));
    }
    return convert_numbers(p, t, l, rows, count, times, warnings);
}

/* Leica GSI-8 and GSI-16, of total stations and levels. A line is a block of words of fixed width.
 */
#include "formats/fieldbook/station.h"

enum {
    HEAD = 7,
    MOST_WORDS = 32,
    CHECKS_COLLIMATION = 10
};

/* For times without a year: a common one, and one with a 29 February. */
static const long COMMON_YEAR = 2001, LEAP_YEAR = 2000;

typedef struct {
    size_t index;
    char unit, sign;
    span data;
} gsi_word;

typedef struct {
    gsi_word words[MOST_WORDS];
    size_t count;
} gsi_block;

typedef struct {
    size_t method;    /* of the levelled line, or 0 */
    civil_time clock; /* its month is 0 until one is read */
} gsi_state;

static bool is_word(span rest, size_t width)
{
    return rest.length >= width && is_digit(rest.start[0]) && is_digit(rest.start[1]) &&
           (rest.start[6] == '+' || rest.start[6] == '-') &&
           (rest.length == width || rest.start[width] == ' ');
}

static size_t open_line(span *line)
{
    bool wide = starts_with(*line, "*");
    *line = (span){line->start + wide, line->length - wide};
    return HEAD + (wide ? 16 : 8);
}

bool cgri_is_gsi(const input_file *file)
{
    span line = cgri_trim((span){file->source.text, file->source.length});
    line.length = min_size(line.length, strcspn(line.start, "\n"));
    size_t width = open_line(&line);
    return is_word(line, width) && strspn(line.start, "0123456789.") == HEAD - 1;
}

/* The bytes of a word. Its width counts characters, unless the instrument itself wrote UTF-8. */
static size_t bytes_of_word(span rest, size_t width)
{
    size_t bytes = 0;
    for (size_t k = 0; k < width && bytes < rest.length; k++)
        for (bytes++; bytes < rest.length && (rest.start[bytes] & 0xC0) == 0x80;)
            bytes++;
    return bytes > width && is_word(rest, bytes) ? bytes : width;
}

static cgr_status split_block(cgr_context *ctx, span line, gsi_block *block)
{
    size_t characters = open_line(&line);
    for (block->count = 0; cgri_trim(line).length; block->count++) {
        size_t width = bytes_of_word(line, characters);
        REQUIRE(ctx, is_word(line, width) && block->count < MOST_WORDS,
                "'%.*s' is no GSI word of %zu characters", SHOWN(line), width);
        bool two_digits =
            !is_digit(line.start[2]) || starts_with(line, "11") || starts_with(line, "41");
        gsi_word *word = &block->words[block->count];
        *word = (gsi_word){0, line.start[5], line.start[6], {line.start + HEAD, width - HEAD}};
        (void)cgri_whole_number((span){line.start, two_digits ? 2 : 3}, &word->index);
        size_t taken = min_size(line.length, width + 1);
        line = (span){line.start + taken, line.length - taken};
    }
    return CGR_OK;
}

/* Data that end in dashes are absent. */
static const gsi_word *find_word(const gsi_block *block, size_t index)
{
    for (const gsi_word *word = block->words; word < block->words + block->count; word++)
        if (word->index == index && word->data.start[word->data.length - 1] != '-')
            return word;
    return NULL;
}

static span text_of(const gsi_word *word)
{
    span text = word ? cgri_trim(word->data) : span_of("");
    while (text.length > 1 && text.start[0] == '0')
        text = (span){text.start + 1, text.length - 1};
    return text;
}

/* The words of a code are typed, and may have a decimal mark; they are in metres then. */
static bool parse_data(const gsi_word *word, double *count)
{
    char mark = 0;
    bool is_typed = word->index >= 42 && word->index <= 49 && word->unit == '.';
    span text = cgri_trim(word->data);
    if (is_typed && cgri_loose_number(text, count, &mark, &(bool){false}) && mark) {
        *count *= 1000;
        return true;
    }
    return strspn(text.start, "0123456789") >= text.length && span_number(text, count);
}

/* Leaves `value` as it is if the block lacks the word. A word without a unit is in millimetres. */
static cgr_status read_word(instrument_file *r, const gsi_block *block, size_t index, double *value)
{
    static const double units[] = {
        1e-3, 0.3048e-3, 1e-5 * GON, 1e-5 * DEGREE, 1, 1e-4 * M_PI / 3200, 1e-4, 0.3048e-4, 1e-5};
    const gsi_word *word = find_word(block, index);
    double count = 0;
    if (!word)
        return CGR_OK;
    size_t unit = word->unit == '.' ? 0 : (size_t)(word->unit - '0');
    REQUIRE_AS(r->ctx, NOT_A_NUMBER, parse_data(word, &count),
               "word %zu holds '%.*s', which is no number", index, SHOWN(word->data));
    REQUIRE(r->ctx,
            unit < COUNT_OF(units) && (unit >= 2 && unit <= 5) == (index == 21 || index == 22),
            "word %zu cannot have the unit '%c'", index, word->unit);
    *value = count * units[unit];
    REQUIRE(r->ctx, unit != 4 || cgri_unpack_dms(count / 1e5, value),
            "word %zu holds no degrees, minutes and seconds", index);
    *value *= word->sign == '-' ? -1 : 1;
    r->in_feet |= unit == 1 || unit == 7;
    r->has_bare_heights |= word->unit == '.' && count != 0;
    return CGR_OK;
}

static cgr_status read_words(instrument_file *r, const gsi_block *block, const size_t *indices,
                             size_t count, double *values)
{
    fill_with(count, NAN, values);
    for (size_t k = 0; k < count; k++)
        TRY(read_word(r, block, indices[k], &values[k]));
    return CGR_OK;
}

/* The codes 2 and 21 begin a set-up, and 3 gives a target height. A question mark begins a levelled
 * line. */
static cgr_status read_code(instrument_file *r, const gsi_block *block, gsi_state *state)
{
    span code = text_of(block->words);
    if (starts_with(code, "?")) {
        size_t dots = 1 + strspn(code.start + 1, ".");
        REQUIRE(r->ctx,
                cgri_whole_number(span_columns(code, dots + 1, code.length), &state->method) &&
                    state->method && (state->method <= 4 || state->method == CHECKS_COLLIMATION),
                "the levelling method '%.*s' is unknown", SHOWN(code));
        return cgri_start_line(&r->levels, state->method % 2 ? 1 : 2);
    }
    if (span_is(code, "3"))
        return read_word(r, block, 42, &r->target_height);
    if (!cgri_is_among(code, "2 21") || !find_word(block, 42)) {
        cgri_skip_line(r, "its code is not known to mark a set-up");
        return CGR_OK;
    }
    cgri_set_up(r, cgri_span_string(r->book.memory, text_of(find_word(block, 42))),
                (double[]){NAN, NAN, NAN});
    r->instrument_height = 0;
    return read_word(r, block, 43, &r->instrument_height);
}

static cgr_status read_levelled(instrument_file *r, const gsi_block *block, const char *name)
{
    static const size_t indices[] = {331, 335, 332, 336, 333, 334, 32, 83};
    double values[COUNT_OF(indices)];
    TRY(read_words(r, block, indices, COUNT_OF(indices), values));
    for (size_t k = 0; k < 6; k++)
        if (!isnan(values[k]))
            return cgri_read_staff(&r->levels, (staff_role)(k / 2), name, values[k], values[6],
                                   r->lines.line);
    if (isnan(values[7]))
        cgri_skip_line(r, "it is no part of a levelled line");
    else
        cgri_check_height(&r->levels, values[7], r->lines.line);
    return CGR_OK;
}

/* Two digits of a word of the clock, which has eight. */
static long digits_at(const gsi_word *word, size_t place)
{
    const char *at = word->data.start + word->data.length - 8 + place;
    return is_digit(at[0]) && is_digit(at[1]) ? 10 * (at[0] - '0') + at[1] - '0' : 100;
}

/* Word 17 is DDMMYYYY, 18 is YYSSmmm and a filler, and 19 is MMDDhhmm. Where no word has the year,
 * a month that comes round again begins the next. */
static void read_clock(instrument_file *r, const gsi_block *block, civil_time *clock)
{
    const long pivot = 80, half_year = 6;
    const gsi_word *date = find_word(block, 17), *year = find_word(block, 18),
                   *time = find_word(block, 19);
    if (time && digits_at(time, 0) + half_year < clock->month)
        clock->year++;
    if (year)
        clock->year = digits_at(year, 0) + (digits_at(year, 0) < pivot ? 2000 : 1900);
    if (date)
        clock->year = 100 * digits_at(date, 4) + digits_at(date, 6);
    r->has_year |= date || year;
    if (!time)
        return;
    *clock = (civil_time){clock->year,        digits_at(time, 0), digits_at(time, 2),
                          digits_at(time, 4), digits_at(time, 6), year ? digits_at(year, 2) : 0};
    bool valid = are_years((double)clock->year, (double)clock->year) && clock->month >= 1 &&
                 clock->month <= 12 && clock->day >= 1 && clock->day <= 31 && clock->hour < 24 &&
                 clock->minute < 60 && clock->second <= 60;
    r->time = valid ? cgri_years(clock->year, clock->month, clock->day,
                                 (double)(3600 * clock->hour + 60 * clock->minute + clock->second))
                    : NAN;
    if (!valid)
        WARN_IN(&r->book, ABOUT(INPUT_IGNORED, .line = r->lines.line),
                "the time in line %zu is none, so the file is read as one epoch", r->lines.line);
}

/* A block with nothing but the instrument's height names its station, unless the caller has. */
static bool marks_set_up(const instrument_file *r, const gsi_block *block, const char *name)
{
    bool named = r->station == r->book.options->reading[CGR_READING_STATION] && r->station;
    return find_word(block, 88) && !find_word(block, 81) && name[0] && !named;
}

/* Word 16 names the station. Without it, word 11 does in a block that sights nothing. */
static cgr_status read_point(instrument_file *r, const gsi_block *block, const char *name)
{
    static const size_t indices[] = {21, 22, 31, 32, 33, 82, 81, 83, 85, 84, 86};
    double values[COUNT_OF(indices)];
    const double *stored = values + 5, *place = values + 8;
    const char *station = find_word(block, 16)
                              ? cgri_span_string(r->book.memory, text_of(find_word(block, 16)))
                              : NULL;
    TRY(read_words(r, block, indices, COUNT_OF(indices), values));
    TRY(read_word(r, block, 87, &r->target_height));
    TRY(read_word(r, block, 88, &r->instrument_height));
    if (!isnan(values[0]) || !isnan(values[1]) || values[2] > 0 ||
        (values[3] > 0 && !isnan(values[4]))) {
        TRY(cgri_restate_station(r, station, place));
        TRY(cgri_sight(r, name, values));
        cgri_check_sighting(r, stored);
    } else if (station || !isnan(place[0]) || marks_set_up(r, block, name)) {
        cgri_set_up(r, station ? station : name, place);
    } else if (!isnan(values[4]) || (!find_word(block, 87) && !find_word(block, 88))) {
        cgri_skip_line(r, "it holds no reading");
    }
    return CGR_OK;
}

static cgr_status read_line(instrument_file *r, span line, void *shared)
{
    gsi_state *state = shared;
    gsi_block block = {0};
    TRY(split_block(r->ctx, line, &block));
    read_clock(r, &block, &state->clock);
    if (block.words->index == 41)
        return read_code(r, &block, state);
    const char *name = cgri_span_string(r->book.memory, text_of(find_word(&block, 11)));
    TRY(r->book.memory->status);
    if (state->method == CHECKS_COLLIMATION ||
        (block.words->index != 11 && block.words->index != 16)) {
        cgri_skip_line(r, "it is no measurement of a point");
        return CGR_OK;
    }
    return state->method && !find_word(&block, 21) ? read_levelled(r, &block, name)
                                                   : read_point(r, &block, name);
}

cgr_status cgri_read_gsi(cgr_context *ctx, const input_file *file, cgr_network *network)
{
    return cgri_read_instrument_file(ctx, file, network, read_line,
                                     &(gsi_state){.clock.year = COMMON_YEAR});
}

cgr_status cgri_find_gsi_cycles(pool *p, input_file *file)
{
    const size_t ends[] = {HEAD + 8, HEAD + 16}; /* of a word, in either width */
    gsi_state state = {.clock.year = COMMON_YEAR};
    const char *text = file->source.text, *end = text + file->source.length;
    bool timed = false;
    for (const char *at = text; (at = strstr(at, " 19.")); at++, timed = true)
        for (size_t k = 0; k < COUNT_OF(ends); k++)
            if (is_word((span){at + 1, min_size((size_t)(end - at - 1), ends[k])}, ends[k]) &&
                !strncmp(at + 1 + ends[k] - 8, "0229", 4))
                state.clock.year = LEAP_YEAR;
    return timed ? cgri_find_instrument_cycles(p, file, read_line, &state) : CGR_OK;
}

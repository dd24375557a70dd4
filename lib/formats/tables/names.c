/* What the name of a column means. It is folded to plain words; its units and fillers are set
 * aside; and what is left must be a known name, alone or with a word for a deviation or a change. A
 * name with any other word is not known, since "antenna height" is no height. */
#include "formats/tables/table.h"

#define SINKINGS                                                                                   \
    "settlement subsidence setzung setzungen senkung tassement asentamiento asiento "              \
    "cedimento zetting zakking osiadanie sedani pokles"

/* Folded, and without blanks. The order within a row is English, German, French, Spanish, Italian,
 * Dutch, Polish and Czech. */
static const char *const NAMES[COLUMN_KINDS] = {
    [COLUMN_X] = "x n north northing nord nordwert hochwert hoch abscisse norte noord polnoc sever",
    [COLUMN_Y] =
        "y e east easting ost ostwert rechtswert rechts est ordonnee este oost wschod vychod",
    [COLUMN_Z] = ("z h u up height elevation elev el level rl alt altitude hgt vertical "
                  "hohe hoehe kote hauteur cote niveau altura altitud cota elevacion nivel "
                  "quota altezza altitudine elevazione hoogte wysokosc rzedna vyska"),
    [COLUMN_DZ] = (SINKINGS " heave risefall vd hohenunterschied hoehenunterschied hohendifferenz "
                            "denivelee desnivel dislivello hoogteverschil przewyzszenie prevyseni"),
    [COLUMN_HZ] = "hz ha hcr hor direction richtung direccion direzione richting kierunek smer",
    [COLUMN_V] = "v vz va za hohenwinkel hoehenwinkel zenith zenit zenitdistanz cenital zenitale",
    [COLUMN_SLOPE] = "slope sdist",
    [COLUMN_PLAN_DISTANCE] = "hd hdist",
    [COLUMN_LENGTH] =
        ("l length distance dist len linelength lange laenge strecke distanz longueur distancia "
         "lunghezza distanza lengte afstand dlugosc odleglosc delka vzdalenost"),
    [COLUMN_BACKSIGHT] = ("backsight bs back ruckblick rueckblick arriere espalda atras indietro "
                          "achter achterbaak wstecz zpet vzad"),
    [COLUMN_FORESIGHT] =
        "foresight fs fore vorblick avant frente adelante avanti voor voorbaak wprzod vpred",
    [COLUMN_VALUE] =
        "value val observation obs wert messwert valeur valor valore waarde wartosc hodnota",
    [COLUMN_INSTRUMENT] = "fromdh hi ih",
    [COLUMN_TARGET] = "todh ht th hr rh hp hv hc",
    [COLUMN_ID] =
        ("id point name pt pid pnt p benchmark bm mark marker prism monument site sensor label "
         "punkt pkt punktname punktnummer punktnr pktnr pnr bezeichnung festpunkt messpunkt nom "
         "repere matricule "
         "punto nombre nome caposaldo punt naam puntnummer nazwa reper bod bodu cbodu nazev"),
    [COLUMN_DATE] =
        "date datetime timestamp day datum zeitstempel zeitpunkt messdatum horodatage fecha data",
    [COLUMN_TIME] =
        "time t decimalyear zeit uhrzeit heure temps hora tiempo ora tempo tijd czas godzina cas",
    [COLUMN_CYCLE] =
        ("cycle campaign session survey zyklus messung kampagne campagne ciclo campana "
         "campagna cyclus meting cykl pomiar cyklus etapa"),
    [COLUMN_FROM] = ("from at start station stn rts tps robot totalstation setup occupied von "
                     "stand standpunkt de desde "
                     "estacion da stazione van "
                     "standplaats od stanowisko stanovisko zbodu"),
    [COLUMN_TO] = ("to end target nach ziel zielpunkt vers cible pointvise hasta visado a al naar "
                   "richtpunt do cel cil nabod"),
    [COLUMN_TYPE] = "type kind typ art tipo soort druh",
    [COLUMN_SET] = "set round satz serie tour giro reeks seria skupina",
    [COLUMN_NUMBER] = ("no nr number num record recordnumber recordno recordnr recordid recno "
                       "recnum recnbr nummer numero numer cislo lp row index"),
    [COLUMN_EPOCH] = "epoch epoche epoque epoca epoka epocha",
    [COLUMN_YEAR] = "year jahr annee ano anno jaar rok",
    [COLUMN_MONTH] = "month monat mois mes mese maand miesiac mesic",
    [COLUMN_UNIT] =
        ("unit einheit einheiten unite unidad unidades unita eenheid eenheden jednostka "
         "jednostki jednotka jednotky"),
    [COLUMN_OTHER] =
        ("code description desc remark remarks comment note notes status quality q temperature "
         "temp pressure humidity ppm chainage offset face pdop hdop vdop gdop satellites sats ns "
         "angle azimuth bearing b role verdict probability mdd threshold detectable f critical "
         "antennaheight geoidheight undulation prismconstant "
         "days elapsed elapseddays waterlevel reservoirlevel rain rainfall battery voltage tage "
         "wasserstand "
         "bemerkung temperatur luftdruck kilometrierung remarque codigo temperatura codice "
         "opmerking kod uwagi poznamka teplota tlak"),
};

static const char HEIGHTS[] =
    "h ht height hgt hohe hoehe hauteur altura altezza hoogte wysokosc vyska";
static const char ANGLES[] =
    "angle circle direction winkel richtung angulo angolo hoek kat uhel smer";
static const char DISTANCES[] =
    "distance dist strecke distanz distancia distanza afstand odleglosc delka";
static const char HORIZONTALS[] =
    "h hz hor horiz horizontal horizontale orizzontale poziomy pozioma vodorovny vodorovna";

/* Names of two words, in either order. */
static const struct {
    column_kind kind;
    const char *words, *others;
} PAIRS[] = {
    {COLUMN_HZ, ANGLES, HORIZONTALS},
    {COLUMN_V, ANGLES,
     "v z vert vertical verticale vertikal zenith zenit zenithal zenitale cenital pionowy "
     "zenitalny zenitovy elevation elev inclination altitude"},
    {COLUMN_PLAN_DISTANCE, DISTANCES, HORIZONTALS},
    {COLUMN_SLOPE, DISTANCES,
     "slope slant schrag schraeg inclinee inclinada geometrica inclinata schuine skosna sikma"},
    {COLUMN_DZ, DISTANCES, "vert vertical"},
    {COLUMN_INSTRUMENT, HEIGHTS,
     "instrument instr inst station instrumenten kippachs instrumento strumento strumentale "
     "instrumentu stroje pristroje"},
    {COLUMN_TARGET, HEIGHTS,
     "target tgt reflector refl prism rod pole ziel reflektor prismen prisme reflecteur prisma "
     "reflektora lustra cile hranolu"},
};

static const char LATITUDES[] =
    "latitude lat breite breitengrad latitud latitudine breedtegraad szerokosc sirka";
static const char LONGITUDES[] =
    "longitude lon long lng langengrad laengengrad longitud longitudine lengtegraad";
static const char DEVIATIONS[] =
    "s sd std stdev stddev stdv sigma sig dev deviation standarddeviation standarderror stderr rms "
    "accuracy precision uncertainty \xCF\x83 stdabw standardabweichung genauigkeit ecarttype emq "
    "desviacion "
    "desviacionestandar desviaciontipica deviazionestandard sqm standaardafwijking odchylenie "
    "odchyleniestandardowe bladsredni smerodatnaodchylka strednichyba";
static const char CHANGES[] =
    "d delta diff difference displacement movement change \xCE\x94 \xCE\xB4 verschiebung differenz "
    "deplacement desplazamiento spostamento verplaatsing przemieszczenie posun";

/* These say what kind of coordinate it is, or nothing. */
static const char FILLERS[] =
    "coord coords coordinate coordinates position ortho orthometric ellipsoidal ellipsoid ell "
    "ellip geodetic grid local global adjusted adj mean avg average measured observed reduced "
    "current final absolute spot cumulative total reading of the above sea koordinate koord "
    "orthometrische ellipsoidische gemessen coordonnee coordonnees orthometrique ellipsoidale du "
    "coordenada coordenadas ortometrica elipsoidal del coordinata ellissoidica della coordinaat "
    "tov wspolrzedna normalna souradnice nadmorska";

/* The same, but these may be part of the coordinate's word, as in "Punkthoehe" or "zcoord". */
static const char JOINED_FILLERS[] = "point punkt coord value wert normal gebrauchs";

/* Reference systems, without the year or zone that may follow. One of heights may stand alone. */
static const char HEIGHT_SYSTEMS[] = "ahd aod odn amsl asl msl navd ngvd cgvd nzvd egm evrf nn nhn "
                                     "dhhn ln lhn ngf ign snm slm nap npm bpv";
static const char PLAN_SYSTEMS[] =
    "utm gk wgs etrs etrf itrf ecef nad mga gda osgb bng lv rgf lambert rd puwg jtsk";

/* The plain letters of U+00C0 to U+017F. */
static const char PLAIN_LETTERS[] =
    "aaaaaaaceeeeiiiidnooooo ouuuuytsaaaaaaaceeeeiiiidnooooo ouuuuyty"
    "aaaaaaccccccccddddeeeeeeeeeegggggggghhhhiiiiiiiiiiiijjkkkllllllllllnnnnnnnnnoooooooorrrrrrssss"
    "ssssttttttuuuuuuuuuuuuwwyyyzzzzzzs";
_Static_assert(sizeof PLAIN_LETTERS == 0x180 - 0xC0 + 1, "a letter for each code point");

/* The point in "a.s.l." */
static bool abbreviates(span cell, size_t i)
{
    const char *at = cell.start + i;
    return *at == '.' && i && i + 1 < cell.length && is_letter(at[-1]) && is_letter(at[1]) &&
           (i < 2 || (!is_letter(at[-2]) && !(at[-2] & 0x80))) &&
           (i + 2 == cell.length || (!is_letter(at[2]) && !(at[2] & 0x80)));
}

/* The word that a sign stands for, or NULL. */
static const char *sign_word(span cell, size_t i, unsigned code)
{
    char c = cell.start[i];
    if (c == '\'' && i && strchr("[(", cell.start[i - 1]))
        return "arcmin";
    return code == 0xB0           ? "deg"
           : c == '"'             ? "sec"
           : c == '[' || c == '(' ? "["
           : c == ']' || c == ')' ? "]"
                                  : NULL;
}

span cgri_fold_name(span cell, char room[NAME_BYTES])
{
    size_t length = 0;
    for (size_t i = 0; i < cell.length && length + 10 < NAME_BYTES; i++) {
        const unsigned char *at = (const unsigned char *)cell.start + i;
        unsigned code = (at[0] & 0xE0) == 0xC0 && i + 1 < cell.length
                            ? (at[0] & 0x1FU) << 6 | (at[1] & 0x3FU)
                            : 0;
        bool latin = code >= 0xA0 && code < 0x180 && code != 0xB5;
        char c = cell.start[i];
        const char *sign = sign_word(cell, i, code);
        if (sign)
            length += cgri_print(room + length, 10, " %s ", sign);
        else if (latin)
            room[length++] = (char)(code >= 0xC0 ? PLAIN_LETTERS[code - 0xC0] : ' ');
        else if (!abbreviates(cell, i))
            room[length++] = (char)(is_letter(c) || is_digit(c) || c & 0x80 ? lower_case(c) : ' ');
        i += latin;
    }
    return (span){room, length};
}

/* A long name may be a plural, or "levels" would be the deviation s of a level. */
static bool is_named(span name, const char *list)
{
    return cgri_is_among(name, list) || (name.length > 4 && name.start[name.length - 1] == 's' &&
                                         cgri_is_among((span){name.start, name.length - 1}, list));
}

bool cgri_is_change_word(span word)
{
    return word.length > 2 && (is_named(word, CHANGES) || is_named(word, NAMES[COLUMN_DZ]));
}

bool cgri_is_deviation_word(span word)
{
    return word.length > 1 && is_named(word, DEVIATIONS);
}

bool cgri_speaks_of_height(span cell)
{
    char room[NAME_BYTES];
    for (span rest = cgri_fold_name(cell, room), word; cgri_next_word(&rest, &word);)
        if (is_named(word, HEIGHTS))
            return true;
    return false;
}

/* One digit makes it the id of a point instead. */
static bool is_system(span word, const char *list)
{
    span stem = word;
    while (stem.length && is_digit(stem.start[stem.length - 1]))
        stem.length--;
    return stem.length + 1 != word.length && cgri_is_among(stem, list);
}

static column_kind plain_kind(span name)
{
    column_kind kind = name.length ? COLUMN_X : COLUMN_KINDS;
    while (kind < COLUMN_KINDS && !(NAMES[kind] && is_named(name, NAMES[kind])))
        kind++;
    return cgri_is_among(name, LATITUDES)    ? COLUMN_X
           : cgri_is_among(name, LONGITUDES) ? COLUMN_Y
                                             : kind;
}

static column_kind paired_kind(span a, span b)
{
    for (size_t i = 0; i < 2 * COUNT_OF(PAIRS); i++)
        if (cgri_is_among(i % 2 ? a : b, PAIRS[i / 2].words) &&
            cgri_is_among(i % 2 ? b : a, PAIRS[i / 2].others))
            return PAIRS[i / 2].kind;
    return COLUMN_KINDS;
}

static const char TIME_WORDS[] = "utc gmt gps measurement obs observation";

/* The lists that hold the first of two joined names. */
static bool may_modify(span word)
{
    const char *const lists[] = {JOINED_FILLERS,     DEVIATIONS,         CHANGES,
                                 TIME_WORDS,         NAMES[COLUMN_ID],   NAMES[COLUMN_NUMBER],
                                 NAMES[COLUMN_TIME], NAMES[COLUMN_CYCLE]};
    for (size_t i = 0; i < COUNT_OF(lists); i++)
        if (is_named(word, lists[i]))
            return true;
    return false;
}

/* Two known names in one, such as "sigma north", "dE" or "point number". `own` receives the second.
 */
static column_kind joined_kind(span modifier, span own)
{
    column_kind paired = paired_kind(modifier, own);
    if (paired < COLUMN_KINDS || !may_modify(modifier))
        return paired;
    column_kind kind = plain_kind(own), first = plain_kind(modifier);
    if (kind <= COLUMN_Z && cgri_is_among(modifier, JOINED_FILLERS) &&
        (own.length > 2 || cgri_is_among(own, "x y z")))
        return kind;
    for (size_t k = 1;
         kind == COLUMN_KINDS && k < own.length && cgri_is_among(modifier, DEVIATIONS); k++)
        kind = paired_kind((span){own.start, k}, (span){own.start + k, own.length - k});
    bool distance = kind == COLUMN_SLOPE || kind == COLUMN_PLAN_DISTANCE || kind == COLUMN_LENGTH ||
                    (span_is(own, "sd") && !span_is(modifier, "sd"));
    if (cgri_is_among(modifier, DEVIATIONS) &&
        cgri_is_among(own, "xy ne en horizontal plan position pos lage 2d"))
        return COLUMN_SXY;
    if (cgri_is_among(modifier, DEVIATIONS))
        return kind <= COLUMN_Z                        ? COLUMN_SX + kind
               : kind == COLUMN_HZ || kind == COLUMN_V ? COLUMN_SHZ + (kind - COLUMN_HZ)
               : distance                              ? COLUMN_SDISTANCE
               : kind == COLUMN_DZ                     ? COLUMN_SZ
                                                       : COLUMN_KINDS;
    if (is_named(modifier, CHANGES))
        return kind <= COLUMN_Z ? COLUMN_DX + kind : COLUMN_KINDS;
    bool names =
        (first == COLUMN_ID || first == COLUMN_NUMBER) && modifier.length > 1 && own.length > 1;
    if (names && (kind == COLUMN_ID || (kind >= COLUMN_CYCLE && kind <= COLUMN_TO) ||
                  kind == COLUMN_SET || kind == COLUMN_EPOCH))
        return kind;
    if ((first == COLUMN_TIME || first == COLUMN_CYCLE || cgri_is_among(modifier, TIME_WORDS)) &&
        modifier.length > 1 && (kind == COLUMN_DATE || span_is(own, "time")))
        return kind;
    return COLUMN_KINDS;
}

static char heading_of(span word, column_kind kind)
{
    if (kind > COLUMN_Y || cgri_is_among(word, "x y"))
        return (char)(cgri_is_among(word, "s south southing") ? 's'
                      : cgri_is_among(word, "w west westing") ? 'w'
                                                              : 0);
    return kind == COLUMN_X ? 'n' : 'e';
}

/* Trying every split is slow, and a wide table has thousands of names like "P17 east". Of other
 * letters than Latin ones, only a sigma or a delta at an end is known. */
static bool may_be_joined(span base)
{
    const size_t longest = 48;
    for (size_t i = 0; i < base.length; i++)
        if ((is_digit(base.start[i]) &&
             !starts_with((span){base.start + i, base.length - i}, "2d")) ||
            (base.start[i] & 0x80 && i > 1 && i + 2 < base.length))
            return false;
    return base.length <= longest;
}

static void take_kind(span base, column_name *name)
{
    span own = base;
    name->kind = is_named(base, DEVIATIONS) ? COLUMN_SIGMA : plain_kind(base);
    for (size_t k = 2, end = may_be_joined(base) ? 2 * base.length : 0;
         name->kind == COLUMN_KINDS && k < end; k++) {
        span halves[] = {{base.start, k / 2}, {base.start + k / 2, base.length - k / 2}};
        name->kind = joined_kind(halves[k % 2], own = halves[1 - k % 2]);
    }
    name->geographic =
        name->kind <= COLUMN_Y && (cgri_is_among(own, LATITUDES) || cgri_is_among(own, LONGITUDES));
    if (!name->heading &&
        (name->kind <= COLUMN_Y || name->kind == COLUMN_DX || name->kind == COLUMN_DY))
        name->heading = heading_of(own, plain_kind(own));
    name->sinks = is_named(base, SINKINGS);
    COPY(name->letters, base.start, base.length <= 2 ? base.length : 0);
}

bool cgri_take_unit(span *rest, column_name *name)
{
    char joined[NAME_BYTES];
    size_t length = 0;
    bool found = false;
    span after = *rest, word;
    for (size_t i = 0; i < 3 && cgri_next_word(&after, &word); i++) {
        if (found && cgri_unit(CGR_QUANTITY_ANGLE, word) > 0) /* "m/gon" is not "mgon" */
            break;
        if (length + word.length > sizeof joined)
            break;
        COPY(joined + length, word.start, word.length);
        span unit = {joined, length += word.length};
        double metres = cgri_unit(CGR_QUANTITY_LENGTH, unit),
               radians = cgri_is_among(unit, "dms ddmmss dddmmss")
                             ? PACKED_DMS
                             : cgri_unit(CGR_QUANTITY_ANGLE, unit);
        name->metres = metres > 0 ? metres : name->metres;
        name->radians = radians != 0 ? radians : name->radians;
        *rest = metres > 0 || radians != 0 ? after : *rest;
        found |= metres > 0 || radians != 0;
    }
    return found;
}

typedef struct {
    column_name name;
    char base[NAME_BYTES]; /* the words that count, joined */
    size_t used;
    bool bracketed, after_system, has_height_system;
} name_reader;

static bool is_aside(name_reader *r, span word)
{
    bool zone = r->after_system && is_digit(word.start[0]),
         of_heights = is_system(word, HEIGHT_SYSTEMS);
    r->after_system = of_heights || is_system(word, PLAN_SYSTEMS);
    r->has_height_system |= of_heights;
    return zone || r->after_system || cgri_is_among(word, FILLERS) ||
           (r->used && cgri_is_among(word, "de di"));
}

static void take_word(name_reader *r, span word)
{
    span base = {r->base, r->used};
    column_kind own = plain_kind(word), before = plain_kind(base);
    char heading = (char)(cgri_is_among(base, "x y dx dy") ? heading_of(word, own) : 0);
    r->name.heading = (char)(heading ? heading : r->name.heading);
    if (cgri_is_among(word, "[ ]"))
        r->bracketed = word.start[0] == '[';
    if (cgri_is_among(word, "[ ]") || heading || is_aside(r, word))
        return;
    /* "Height (Z)", "Easting (X)" */
    if ((own < COLUMN_KINDS && own == before) || (before <= COLUMN_Y && cgri_is_among(word, "x y")))
        return;
    bool modifies = cgri_is_among(base, DEVIATIONS) || cgri_is_among(base, CHANGES);
    if (r->bracketed && !(modifies && own < COLUMN_KINDS)) {
        r->name.strange_unit = true;
        return;
    }
    COPY(r->base + r->used, word.start, word.length);
    r->used += word.length;
}

/* The signs of minutes and seconds also mean feet and inches, and "Grad" is German for degrees. */
static void doubt_units(span cell, column_name *name)
{
    bool is_length = name->kind <= COLUMN_Z ||
                     (name->kind >= COLUMN_DX && name->kind <= COLUMN_DZ) ||
                     name->kind == COLUMN_SLOPE || name->kind == COLUMN_PLAN_DISTANCE;
    name->strange_unit |=
        is_length && name->metres == 0 && name->radians > 0 && name->radians <= DEGREE / 60;
    if (name->radians == GON && span_contains(cell, "Grad") && !span_contains(cell, "Grads") &&
        !span_contains(cell, "Grade") && !span_contains(cell, "Gradi"))
        name->radians = 0;
}

column_name cgri_parse_name(span cell)
{
    name_reader r = {0};
    char room[NAME_BYTES];
    if (cgri_is_numeric(cell)) /* rows of data are tried as headers too */
        return (column_name){.kind = COLUMN_KINDS};
    for (span rest = cgri_fold_name(cell, room), word; rest.length;) {
        /* In "in mm" the second unit wins. */
        if ((r.used || r.bracketed || r.has_height_system) && cgri_take_unit(&rest, &r.name))
            continue;
        if (!cgri_next_word(&rest, &word))
            break;
        take_word(&r, word);
    }
    take_kind(r.used || !r.has_height_system ? (span){r.base, r.used} : span_of("height"), &r.name);
    doubt_units(cell, &r.name);
    return r.name;
}

span cgri_with_unit(pool *p, span name, span unit)
{
    bool bare = !starts_with(unit, "[") && !starts_with(unit, "(");
    return span_of(cgri_format(p, bare ? "%.*s [%.*s]" : "%.*s %.*s", SHOWN(name), SHOWN(unit)));
}

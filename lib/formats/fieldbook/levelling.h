/* The readings of a digital level, before they become height differences. */
#ifndef CGRI_FORMATS_FIELDBOOK_LEVELLING_H
#define CGRI_FORMATS_FIELDBOOK_LEVELLING_H

#include "formats/fieldbook/fieldbook.h"

/* One standing of the staff. */
typedef struct {
    const char *name;
    size_t from;         /* the stand of its backsight, or NONE at the start of a line */
    double rise, length; /* from there */
    bool is_end, aside;  /* of a line; an intermediate sight */
    size_t line;
} staff_stand;

/* The readings on one staff in one set-up. */
typedef struct {
    const char *name;
    double sum, distances, count;
    size_t line;
} staff_readings;

typedef struct {
    fieldbook *book;
    LIST(staff_stand) stands;
    size_t at;                /* the stand that the line has reached, or NONE */
    staff_readings staves[2]; /* back and fore */
    staff_readings last_back; /* of the set-up that reached that stand */
    double wanted;            /* readings on each, by the method of the line */
    double height;            /* at that stand, as the instrument should have it; or NaN */
    double aside_height;      /* the same of an intermediate sight that was just read */
    bool is_aside;
    double first_height; /* of the first stand */
} level_book;

typedef enum {
    BACKSIGHT,
    FORESIGHT,
    INTERMEDIATE
} staff_role;

level_book cgri_open_levelling(fieldbook *book);
cgr_status cgri_start_line(level_book *l, double readings_of_each_staff);
cgr_status cgri_read_staff(level_book *l, staff_role role, const char *name, double reading,
                           double distance, size_t line);

/* The height that the instrument stored for the last stand: its start value, or else a check. */
void cgri_check_height(level_book *l, double height, size_t line);

/* Tells the points apart, and enters the height differences. */
cgr_status cgri_close_levelling(level_book *l);

#endif

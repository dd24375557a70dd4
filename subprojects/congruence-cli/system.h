/* What the program asks of the operating system; posix.c and windows.c each define it. */
#ifndef CGRI_CLI_SYSTEM_H
#define CGRI_CLI_SYSTEM_H

#include <stdbool.h>
#include <stdio.h>

/* The program itself, which gets its arguments in UTF-8 and with their wildcards expanded. */
int run_program(int argc, char **argv);

double seconds_now(void);
long processor_count(void);
bool is_terminal(FILE *stream);

/* Whether both name one regular file. */
bool same_file(const char *a, const char *b);

/* Between these two an interrupt waits, so that the temporary file of `path` is not left behind. */
void hold_interrupts(const char *path);
void release_interrupts(void);

/* Writes UTF-8, and flushes it. */
bool put_text(FILE *to, const char *text);

#endif

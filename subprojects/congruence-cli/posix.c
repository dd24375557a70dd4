#include "system.h"

#include <signal.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

int main(int argc, char **argv)
{
#ifdef __GLIBC__
    /* It would otherwise keep freed arrays of up to 32 MB, which adds a tenth to a large job. */
    mallopt(M_MMAP_THRESHOLD, 4 << 20);
    mallopt(M_TRIM_THRESHOLD, 8 << 20);
#endif
    (void)signal(SIGXFSZ, SIG_IGN); /* the write then fails, and its file is removed */
    return run_program(argc, argv);
}

double seconds_now(void)
{
    struct timespec clock;
    clock_gettime(CLOCK_MONOTONIC, &clock);
    return (double)clock.tv_sec + 1e-9 * (double)clock.tv_nsec;
}

long processor_count(void)
{
    return sysconf(_SC_NPROCESSORS_ONLN);
}

bool is_terminal(FILE *stream)
{
    return isatty(fileno(stream));
}

bool same_file(const char *a, const char *b)
{
    struct stat first, second;
    return a && b && stat(a, &first) == 0 && stat(b, &second) == 0 && S_ISREG(first.st_mode) &&
           first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

static const int INTERRUPTS[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT};
enum {
    INTERRUPT_COUNT = sizeof INTERRUPTS / sizeof *INTERRUPTS
};
static struct sigaction usual[INTERRUPT_COUNT];
static volatile sig_atomic_t held;
static bool holding;

static void note_interrupt(int number)
{
    held = number;
}

/* A handler, since a mask would leave the signal to a thread of the BLAS. A pipe or a device has no
 * temporary file, and may block for ever. */
void hold_interrupts(const char *path)
{
    struct stat facts;
    struct sigaction noting = {.sa_handler = note_interrupt, .sa_flags = SA_RESTART};
    holding = stat(path, &facts) != 0 || S_ISREG(facts.st_mode);
    for (size_t i = 0; holding && i < INTERRUPT_COUNT; i++)
        (void)sigaction(INTERRUPTS[i], &noting, &usual[i]);
}

void release_interrupts(void)
{
    for (size_t i = 0; holding && i < INTERRUPT_COUNT; i++)
        (void)sigaction(INTERRUPTS[i], &usual[i], NULL);
    if (held)
        (void)raise(held);
    held = 0;
}

bool put_text(FILE *to, const char *text)
{
    return fputs(text, to) != EOF && fflush(to) != EOF;
}

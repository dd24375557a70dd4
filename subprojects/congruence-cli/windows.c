/* Windows hands over the command line in UTF-16 and leaves wildcards to the program. Its console
 * takes UTF-16 too, whatever its code page; a file or a pipe gets the UTF-8 as it is. */
#include "system.h"

#include <fcntl.h>
#include <io.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>
#include <windows.h>

#include <shlwapi.h>

typedef struct {
    char **items;
    size_t count;
} argument_list;

/* A string for `free`, or NULL. */
static wchar_t *widen(const char *text)
{
    int length = MultiByteToWideChar(CP_UTF8, 0, text, -1, NULL, 0);
    wchar_t *wide = length ? calloc((size_t)length, sizeof *wide) : NULL;
    if (wide)
        MultiByteToWideChar(CP_UTF8, 0, text, -1, wide, length);
    return wide;
}

/* Appends `before` characters of `folder`, and then `name`, as one argument. */
static bool add_argument(argument_list *list, const wchar_t *folder, size_t before,
                         const wchar_t *name)
{
    int room = 3 * (int)(before + wcslen(name)) + 1;
    char **items = realloc((void *)list->items, (list->count + 2) * sizeof *items);
    if (!items)
        return false;
    list->items = items;
    char *text = items[list->count] = calloc((size_t)room, 1);
    if (!text)
        return false;
    items[++list->count] = NULL;
    int used =
        before ? WideCharToMultiByte(CP_UTF8, 0, folder, (int)before, text, room, NULL, NULL) : 0;
    return WideCharToMultiByte(CP_UTF8, 0, name, -1, text + used, room - used, NULL, NULL);
}

static int by_name(const void *a, const void *b)
{
    return _stricmp(*(char *const *)a, *(char *const *)b);
}

/* As a shell would: the matching files in order, or else the word itself. The system also matches
 * the short names of files, by which *.xls would find a.xlsx. */
static bool expand(argument_list *list, const wchar_t *word)
{
    const wchar_t *pattern = word;
    for (const wchar_t *at = word; *at; at++)
        pattern = wcschr(L"/\\:", *at) ? at + 1 : pattern;
    WIN32_FIND_DATAW found;
    HANDLE search = word[0] != L'-' && wcspbrk(pattern, L"*?") ? FindFirstFileW(word, &found)
                                                               : INVALID_HANDLE_VALUE;
    size_t first = list->count;
    bool good = true;
    if (search != INVALID_HANDLE_VALUE) {
        do
            if (!(found.dwFileAttributes & (FILE_ATTRIBUTE_DIRECTORY | FILE_ATTRIBUTE_HIDDEN)) &&
                PathMatchSpecW(found.cFileName, pattern))
                good = add_argument(list, word, (size_t)(pattern - word), found.cFileName);
        while (good && FindNextFileW(search, &found));
        FindClose(search);
    }
    if (list->count == first)
        return good && add_argument(list, word, 0, word);
    qsort((void *)(list->items + first), list->count - first, sizeof *list->items, by_name);
    return good;
}

int wmain(int argc, wchar_t **argv);
int wmain(int argc, wchar_t **argv)
{
    argument_list list = {0};
    bool good = true;
    (void)_setmode(_fileno(stdout), _O_BINARY);
    (void)_setmode(_fileno(stderr), _O_BINARY);
    for (int i = 0; good && i < argc; i++)
        good = expand(&list, argv[i]);
    int status = good ? run_program((int)list.count, list.items) : EXIT_FAILURE;
    if (!good)
        put_text(stderr, "congruence: out of memory\n");
    while (list.count)
        free(list.items[--list.count]);
    free((void *)list.items);
    return status;
}

double seconds_now(void)
{
    return (double)GetTickCount64() / 1000;
}

long processor_count(void)
{
    SYSTEM_INFO facts;
    GetSystemInfo(&facts);
    return (long)facts.dwNumberOfProcessors;
}

static HANDLE handle_of(FILE *stream)
{
    return (HANDLE)_get_osfhandle(_fileno(stream));
}

bool is_terminal(FILE *stream)
{
    DWORD mode = 0;
    return GetConsoleMode(handle_of(stream), &mode);
}

static bool identify(const char *path, BY_HANDLE_FILE_INFORMATION *facts)
{
    wchar_t *wide = path ? widen(path) : NULL;
    HANDLE file =
        wide && wcsncmp(wide, L"\\\\.\\", 4) != 0 /* opening a pipe would use it up */
            ? CreateFileW(wide, 0, FILE_SHARE_READ | FILE_SHARE_WRITE, NULL, OPEN_EXISTING, 0, NULL)
            : INVALID_HANDLE_VALUE;
    free(wide);
    if (file == INVALID_HANDLE_VALUE)
        return false;
    bool known = GetFileType(file) == FILE_TYPE_DISK && GetFileInformationByHandle(file, facts);
    CloseHandle(file);
    return known;
}

bool same_file(const char *a, const char *b)
{
    BY_HANDLE_FILE_INFORMATION first, second;
    return identify(a, &first) && identify(b, &second) &&
           first.dwVolumeSerialNumber == second.dwVolumeSerialNumber &&
           first.nFileIndexHigh == second.nFileIndexHigh &&
           first.nFileIndexLow == second.nFileIndexLow;
}

static SRWLOCK saving = SRWLOCK_INIT;

/* It runs in a thread of its own, and the process ends when it returns. */
static BOOL WINAPI wait_for_saving(DWORD event)
{
    (void)event;
    AcquireSRWLockExclusive(&saving);
    return FALSE;
}

void hold_interrupts(const char *path)
{
    AcquireSRWLockExclusive(&saving);
    if (strncmp(path, "\\\\.\\", 4) != 0) /* a pipe may block for ever */
        SetConsoleCtrlHandler(wait_for_saving, TRUE);
}

void release_interrupts(void)
{
    SetConsoleCtrlHandler(wait_for_saving, FALSE);
    ReleaseSRWLockExclusive(&saving);
}

bool put_text(FILE *to, const char *text)
{
    enum {
        AT_ONCE = 8192 /* older consoles refuse much more */
    };
    if (!is_terminal(to))
        return fputs(text, to) != EOF && fflush(to) != EOF;
    wchar_t *wide = widen(text);
    bool good = wide && fflush(to) != EOF;
    DWORD written = 0;
    for (size_t done = 0, length = good ? wcslen(wide) : 0; good && done < length; done += written)
        good = WriteConsoleW(handle_of(to), wide + done, (DWORD)min(length - done, AT_ONCE),
                             &written, NULL) &&
               written;
    free(wide);
    return good;
}

#include "src/run/signals.h"

#include <signal.h>
#include <stddef.h>

// A handler has no other way to leave word.
static volatile sig_atomic_t caught; // NOLINT(cppcoreguidelines-avoid-non-const-global-variables)

static void note(int number)
{
    caught = number;
}

static void handle_with(void (*handler)(int))
{
    struct sigaction action = {.sa_handler = handler, .sa_flags = SA_RESTART};
    sigemptyset(&action.sa_mask);
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGUSR1, &action, NULL);
}

void signals_catch(void)
{
    handle_with(note);
}

int signals_caught(void)
{
    return caught;
}

void signals_release(void)
{
    handle_with(SIG_DFL);
    if (caught)
        raise(caught);
}

#include "mesh/gmsh/process.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/signals.h"

// Once the run has been asked to stop, gmsh has this long to finish, so that the run can still
// leave a checkpoint.
enum { GRACE_MS = 3000, POLL_MS = 5 };

// A gmsh that is linked with MPI would take the launcher's to mean that it is one of our ranks.
static bool is_withheld(const char *variable)
{
    static const char *const prefixes[] = {"OMPI_", "PMIX_",  "PMI_",
                                           "ORTE_", "SLURM_", "GMSH_HOME="};
    for (int i = 0; i < COUNT_OF(prefixes); i++)
        if (strncmp(variable, prefixes[i], strlen(prefixes[i])) == 0)
            return true;
    return false;
}

// The two settings of Open MPI spare such a gmsh a daemon and the search for a network.
static char **child_environment(char *home_setting)
{
    size_t count = 0, kept = 0;
    while (environ[count])
        count++;
    char **variables = (char **)alloc_zeroed(count + 4, sizeof(char *));
    for (size_t i = 0; i < count; i++)
        if (!is_withheld(environ[i]))
            variables[kept++] = environ[i];
    variables[kept++] = "OMPI_MCA_ess_singleton_isolated=1";
    variables[kept++] = "OMPI_MCA_pml=ob1";
    variables[kept] = home_setting;
    return variables;
}

double gmsh_process_memory(void)
{
    struct rlimit limit;
    const bool limited = getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
    return fmin(alloc_machine_bytes(), limited ? (double)limit.rlim_cur : INFINITY);
}

static double resident_bytes(pid_t id)
{
    char text[128], *resident = NULL;
    snprintf(text, sizeof text, "/proc/%ld/statm", (long)id);
    FILE *file = fopen(text, "re");
    if (!file)
        return 0;
    if (fgets(text, sizeof text, file))
        resident = strchr(text, ' ');
    fclose(file);
    return resident ? strtod(resident, NULL) * (double)sysconf(_SC_PAGESIZE) : 0;
}

double gmsh_process_seconds(const gmsh_process_t *process)
{
    clockid_t clock = 0;
    struct timespec used = {0};
    if (process->id && clock_getcpuclockid(process->id, &clock) == 0)
        clock_gettime(clock, &used);
    return (double)used.tv_sec + 1e-9 * (double)used.tv_nsec;
}

// Returns whether the process has ended.
static bool reap(gmsh_process_t *process, int options)
{
    const pid_t ended = process->id ? waitpid(process->id, &process->outcome.status, options) : 0;
    // Where SIGCHLD is ignored there is no status to wait for, and the log alone tells.
    if (ended < 0 && errno != ECHILD)
        process->outcome.launch_error = errno;
    if (ended != 0)
        process->id = 0;
    return process->id == 0;
}

bool gmsh_process_wait(gmsh_process_t *process, double seconds)
{
    for (int64_t waited_ms = 0; !reap(process, WNOHANG); waited_ms += POLL_MS) {
        if (resident_bytes(process->id) > process->most_bytes) {
            process->outcome.outgrew = true;
            kill(process->id, SIGKILL);
        }
        if ((double)waited_ms >= 1000 * seconds)
            return false;
        process->stopping_ms += signals_caught() ? POLL_MS : 0;
        if (process->stopping_ms == GRACE_MS)
            kill(process->id, SIGTERM);
        poll(NULL, 0, POLL_MS);
    }
    return true;
}

// Returns 0, or the errno of a failure to run gmsh.
static int spawn(const char *const *arguments, const char *home, const char *log, pid_t *child)
{
    char *home_setting = alloc_format("GMSH_HOME=%s", home);
    char **environment = child_environment(home_setting);
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, log, O_WRONLY | O_CREAT | O_TRUNC,
                                     0600);
    posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
    const int error =
        posix_spawnp(child, arguments[0], &actions, NULL, (char *const *)arguments, environment);
    posix_spawn_file_actions_destroy(&actions);
    free((void *)environment);
    free(home_setting);
    return error;
}

// Gmsh's lines read "Error   : what" and "Warning : what".
static void read_log(const char *log, gmsh_outcome_t *outcome)
{
    FILE *stream = fopen(log, "r");
    if (!stream)
        return;
    for (char line[sizeof outcome->error]; fgets(line, sizeof line, stream);) {
        line[strcspn(line, "\r\n")] = '\0';
        char *first = strncmp(line, "Error   : ", 10) == 0   ? outcome->error
                      : strncmp(line, "Warning : ", 10) == 0 ? outcome->warning
                                                             : outcome->other;
        if (!first[0])
            snprintf(first, sizeof line, "%s", first == outcome->other ? line : line + 10);
    }
    fclose(stream);
}

gmsh_process_t gmsh_process_start(const char *const *arguments, const char *home)
{
    // The rest is for the system and the waiting ranks. Past it, the kernel would pick what to
    // kill.
    const double share_of_memory = 0.9;
    gmsh_process_t process = {.log = alloc_format("%s/gmsh.log", home),
                              .most_bytes = share_of_memory * gmsh_process_memory()};
    pid_t child = 0;
    process.outcome.launch_error = spawn(arguments, home, process.log, &child);
    process.id = process.outcome.launch_error ? 0 : child;
    return process;
}

gmsh_outcome_t gmsh_process_end(gmsh_process_t *process)
{
    if (process->id)
        kill(process->id, SIGKILL);
    reap(process, 0);
    if (process->log)
        read_log(process->log, &process->outcome);
    free(process->log);
    process->log = NULL;
    return process->outcome;
}

#include "mesh/gmsh/geo.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/alloc.h"

typedef struct {
    char *path;
    int descriptor;
} temporary_t;

// The first of each that gmsh printed, or empty.
typedef struct {
    char error[512], warning[512], other[512];
} complaints_t;

// So that gmsh cannot take it for an option.
static char *plain_path(const char *path)
{
    return alloc_format("%s%s", path[0] == '-' ? "./" : "", path);
}

static temporary_t temporary_create(const char *suffix, fault_t *fault)
{
    const char *chosen = getenv("TMPDIR");
    char *folder = plain_path(chosen && chosen[0] ? chosen : "/tmp");
    temporary_t file = {.path = alloc_format("%s/ressac-XXXXXX%s", folder, suffix)};
    file.descriptor = mkostemps(file.path, (int)strlen(suffix), O_CLOEXEC);
    if (file.descriptor < 0)
        fault_set(fault, STATUS_OUTPUT,
                  "%s: gmsh's mesh cannot be written here: %s; set TMPDIR to another folder",
                  folder, strerror(errno));
    free(folder);
    return file;
}

static void temporary_unlink(temporary_t *file)
{
    if (file->descriptor >= 0)
        unlink(file->path);
    free(file->path);
    file->path = NULL;
}

// A gmsh that is linked with MPI would take these to mean that it is one of our ranks.
static bool is_from_launcher(const char *variable)
{
    static const char *const prefixes[] = {"OMPI_", "PMIX_", "PMI_", "ORTE_", "SLURM_"};
    for (int i = 0; i < COUNT_OF(prefixes); i++)
        if (strncmp(variable, prefixes[i], strlen(prefixes[i])) == 0)
            return true;
    return false;
}

// The two settings spare such a gmsh a daemon and the search for a network.
static char **child_environment(void)
{
    size_t count = 0, kept = 0;
    while (environ[count])
        count++;
    char **variables = (char **)alloc_zeroed(count + 3, sizeof(char *));
    for (size_t i = 0; i < count; i++)
        if (!is_from_launcher(environ[i]))
            variables[kept++] = environ[i];
    variables[kept++] = "OMPI_MCA_ess_singleton_isolated=1";
    variables[kept] = "OMPI_MCA_pml=ob1";
    return variables;
}

// Returns 0 with gmsh's wait status, or the errno of a failure to run it.
static int run_gmsh(const char *path, char *output, int log, int *status)
{
    char *script = plain_path(path), **environment = child_environment();
    char *const arguments[] = {"gmsh",    script,  "-2", "-v",   "2",
                               "-format", "msh41", "-o", output, NULL};
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, log, STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, log, STDERR_FILENO);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    pid_t child = 0;
    int error = posix_spawnp(&child, arguments[0], &actions, NULL, arguments, environment);
    // Where SIGCHLD is ignored there is no status to wait for, and the log alone tells.
    while (error == 0 && waitpid(child, status, 0) < 0 && errno != ECHILD)
        error = errno == EINTR ? 0 : errno;
    posix_spawn_file_actions_destroy(&actions);
    free((void *)environment);
    free(script);
    return error;
}

// Gmsh's lines read "Error   : what" and "Warning : what". Closes the log.
static complaints_t read_complaints(int log)
{
    complaints_t complaints = {0};
    FILE *stream = lseek(log, 0, SEEK_SET) == 0 ? fdopen(log, "r") : NULL;
    if (!stream) {
        close(log);
        return complaints;
    }
    for (char line[sizeof complaints.error]; fgets(line, sizeof line, stream);) {
        line[strcspn(line, "\r\n")] = '\0';
        char *first = strncmp(line, "Error   : ", 10) == 0   ? complaints.error
                      : strncmp(line, "Warning : ", 10) == 0 ? complaints.warning
                                                             : complaints.other;
        if (!first[0])
            snprintf(first, sizeof line, "%s", first == complaints.other ? line : line + 10);
    }
    fclose(stream);
    return complaints;
}

// An error in the script reads "'path', line 3: what", which is put in the usual form.
static bool quote_error(const char *path, const char *error, fault_t *fault)
{
    const char *place = error[0] == '\'' ? strstr(error, "', line ") : NULL;
    if (!place)
        return fault_input(fault, path, 0, "gmsh could not mesh it: %s", error);
    char *what = NULL, *file = alloc_format("%.*s", (int)(place - error - 1), error + 1);
    const long line = strtol(place + strlen("', line "), &what, 10);
    fault_input(fault, file, line, "gmsh could not read it: %s", what + strspn(what, " :"));
    free(file);
    return false;
}

static bool judge(const char *path, int error, int status, const complaints_t *said, fault_t *fault)
{
    if (error == ENOENT)
        return fault_input(fault, path, 0,
                           "a .geo needs the gmsh program, which is not on the PATH; install it "
                           "(apt install gmsh), or give a .msh made elsewhere");
    if (error != 0)
        return fault_input(fault, path, 0, "gmsh could not be run: %s", strerror(error));
    if (said->error[0])
        return quote_error(path, said->error, fault);
    if (WIFSIGNALED(status))
        return fault_input(fault, path, 0, "gmsh was stopped by a signal (%s); try it alone",
                           strsignal(WTERMSIG(status)));
    if (WEXITSTATUS(status) != 0)
        return fault_input(fault, path, 0, "gmsh failed with status %d%s%s", WEXITSTATUS(status),
                           said->other[0] ? ": " : "", said->other);
    return true;
}

int gmsh_mesh_script(const char *path, notes_t *notes, fault_t *fault)
{
    temporary_t log = temporary_create(".log", fault);
    temporary_unlink(&log);
    if (log.descriptor < 0)
        return -1;
    temporary_t mesh = temporary_create(".msh", fault);
    int status = 0;
    const int error =
        mesh.descriptor < 0 ? EBADF : run_gmsh(path, mesh.path, log.descriptor, &status);
    const complaints_t said = read_complaints(log.descriptor);
    temporary_unlink(&mesh);
    if (!judge(path, error, status, &said, fault)) {
        if (mesh.descriptor >= 0)
            close(mesh.descriptor);
        return -1;
    }
    if (said.warning[0])
        notes_add(notes, "%s: gmsh warns: %s", path, said.warning);
    return mesh.descriptor;
}

#include "src/commands/script.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"

// From the executable's folder: in a build tree, once installed, and inside the package of a wheel.
static const char *const places[] = {"../scripts", "../share/ressac/scripts", "../../.."};

static char *find_scripts(const char *executable)
{
    const int folder_length = (int)(strrchr(executable, '/') - executable);
    for (int i = 0; i < COUNT_OF(places); i++) {
        char *scripts = alloc_format("%.*s/%s", folder_length, executable, places[i]);
        char *entry = alloc_format("%s/ressac/__main__.py", scripts);
        const bool found = access(entry, R_OK) == 0;
        free(entry);
        if (found)
            return scripts;
        free(scripts);
    }
    return NULL;
}

#ifndef BUILT_PYTHON
#define BUILT_PYTHON ""
#endif

// Debian's modules belong to its own Python, which may not be the first on the path. A program
// that was built in a conda environment takes the Python there.
static const char *find_python(void)
{
    const char *chosen = getenv("RESSAC_PYTHON");
    if (chosen && *chosen)
        return chosen;
    if (access(BUILT_PYTHON, X_OK) == 0)
        return BUILT_PYTHON;
    return access("/usr/bin/python3", X_OK) == 0 ? "/usr/bin/python3" : "python3";
}

static void execute_python(const char *scripts, char *const *words, fault_t *fault)
{
    // As `-m ressac`, but with the package's folder on the path in place of the working directory,
    // where a user's own files could hide modules.
    static const char starter[] = "import runpy, sys; sys.path[:] = [sys.argv.pop(1), "
                                  "*filter(None, sys.path)]; "
                                  "runpy.run_module('ressac', run_name='__main__', alter_sys=True)";
    const char *const start[] = {find_python(), "-c", starter, scripts};
    size_t count = 0;
    while (words[count])
        count++;
    char **line = alloc_zeroed(COUNT_OF(start) + count + 1, sizeof *line);
    memcpy(line, start, sizeof start);
    memcpy(line + COUNT_OF(start), words, count * sizeof *words);
    execvp(start[0], line);
    fault_input(fault, start[0], 0,
                "cannot be started: %s; ressac %s needs Python 3, which RESSAC_PYTHON may name",
                strerror(errno), words[0]);
    free(line);
}

void script_execute(char *const *words, fault_t *fault)
{
    char *executable = realpath("/proc/self/exe", NULL);
    char *scripts = executable ? find_scripts(executable) : NULL;
    if (scripts) {
        setenv("RESSAC", executable, 1);
        execute_python(scripts, words, fault);
    } else {
        fault_set(fault, STATUS_BAD_INPUT,
                  "ressac %s: its scripts are in neither %s nor %s, seen from the program; run it "
                  "from the build tree, or install it with make install",
                  words[0], places[0], places[1]);
    }
    free(scripts);
    free(executable);
}

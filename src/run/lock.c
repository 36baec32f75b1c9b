// The holder has a record lock on a file, which NFS, Lustre and GPFS enforce between nodes unless
// they are mounted with local locks. For those mounts it also keeps rewriting the file with its
// host's name and a count, and a run that finds another host's name there watches for a change.
#include "src/run/lock.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <semaphore.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/signals.h"
#include "io/output_file.h"

enum {
    PAUSE_MICROSECONDS = 100000,
    LOCK_TRIES = 30, // the ranks of a job that was just killed may take a moment to go
    BEAT_SECONDS = 2,
    WATCH_TRIES = 100, // five beats, for a file server that is slow to answer
    RECORD_SIZE = HOST_NAME_MAX + 32,
};

struct lock {
    char *path;
    int descriptor;
    char host[HOST_NAME_MAX + 1];
    long long beats;
    bool beating;
    pthread_t heart;
    sem_t released;
};

// A holder removes the file as it leaves, and a lock on a removed file keeps nobody out.
static bool is_in_place(const lock_t *lock)
{
    struct stat opened, named;
    return fstat(lock->descriptor, &opened) == 0 && stat(lock->path, &named) == 0 &&
           opened.st_ino == named.st_ino;
}

// Whether the file stays locked by another. Some file systems have no locks at all.
static bool open_and_lock(lock_t *lock)
{
    for (int tries = 0; tries < LOCK_TRIES; tries++) {
        lock->descriptor = open(lock->path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
        if (lock->descriptor < 0)
            return false;
        const bool held =
            fcntl(lock->descriptor, F_OFD_SETLK, &(struct flock){.l_type = F_WRLCK}) &&
            (errno == EAGAIN || errno == EACCES);
        if (!held && is_in_place(lock))
            return false;
        close(lock->descriptor);
        lock->descriptor = -1;
        usleep(PAUSE_MICROSECONDS);
    }
    return true;
}

// The file is opened anew, which is when NFS looks for changes.
static void read_record(const lock_t *lock, char record[RECORD_SIZE])
{
    memset(record, 0, RECORD_SIZE);
    const int descriptor = open(lock->path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return;
    if (read(descriptor, record, RECORD_SIZE - 1) < 0)
        record[0] = '\0';
    close(descriptor);
}

static bool beats_elsewhere(const lock_t *lock)
{
    char first[RECORD_SIZE], later[RECORD_SIZE];
    read_record(lock, first);
    const size_t length = strcspn(first, "\n");
    if (length == 0 || (length == strlen(lock->host) && memcmp(first, lock->host, length) == 0))
        return false;
    for (int tries = 0; tries < WATCH_TRIES; tries++) {
        usleep(PAUSE_MICROSECONDS);
        read_record(lock, later);
        if (strcmp(first, later) != 0)
            return true;
    }
    return false;
}

// A full disk is left for the results to report.
static void beat(lock_t *lock)
{
    char record[RECORD_SIZE];
    const int length = snprintf(record, sizeof record, "%s\n%lld\n", lock->host, lock->beats++);
    output_at(lock->descriptor, record, (size_t)length, 0);
    close(dup(lock->descriptor)); // at which a network file system sends it
}

static void *keep_beating(void *context)
{
    lock_t *lock = context;
    for (;;) {
        struct timespec next;
        timespec_get(&next, TIME_UTC); // SimGrid takes over clock_gettime, for ranks alone
        next.tv_sec += BEAT_SECONDS;
        if (sem_timedwait(&lock->released, &next) == 0)
            return NULL;
        beat(lock);
    }
}

static void lock_free(lock_t *lock)
{
    if (lock->descriptor >= 0)
        close(lock->descriptor);
    free(lock->path);
    free(lock);
}

lock_t *lock_take(const char *folder, fault_t *fault)
{
    lock_t *lock = alloc_zeroed(1, sizeof *lock);
    lock->path = alloc_format("%s/" LOCK_FILE, folder);
    gethostname(lock->host, sizeof lock->host - 1);
    if (open_and_lock(lock) || (lock->descriptor >= 0 && beats_elsewhere(lock))) {
        fault_input(fault, folder, 0,
                    "another run is writing here; wait for it, or choose another --output");
    } else if (lock->descriptor < 0 || ftruncate(lock->descriptor, 0) != 0) {
        fault_output(fault, folder);
    } else {
        beat(lock);
        sem_init(&lock->released, 0, 0);
        const signals_held_t held = signals_hold();
        lock->beating = pthread_create(&lock->heart, NULL, keep_beating, lock) == 0;
        signals_resume(&held);
        return lock;
    }
    lock_free(lock);
    return NULL;
}

void lock_release(lock_t *lock)
{
    if (!lock)
        return;
    sem_post(&lock->released);
    if (lock->beating)
        pthread_join(lock->heart, NULL);
    sem_destroy(&lock->released);
    unlink(lock->path);
    lock_free(lock);
}

/*
 * threads.h
 *	  Runs numbered tasks on several threads, none of which outlives the call.
 */
#ifndef MH_THREADS_H
#define MH_THREADS_H

#include <pthread.h>

#include "core/host.h"

#define MH_MAX_THREADS 64

/* The host is the thread's own: it tells of a cancel, and has no memory to give. */
typedef void (*MhTask)(void *context, MhHost *host, int thread, int task);

/* The calling thread is number 0.  If no more can be started, it does all the work. */
extern MhStatus mh_run_tasks(MhHost *host, int n_threads, int n_tasks, MhTask task, void *context);

/* With every signal blocked, because the host's handlers must run on its own thread. */
extern bool mh_start_thread(pthread_t *thread, void *(*run)(void *), void *argument);

#endif

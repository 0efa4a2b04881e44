/*
 * threads.c
 *	  While other threads run, the host is only asked whether a cancel is waiting.  It handles the
 *	  cancel after they are joined, because doing so may end the process.
 */
#include "core/threads.h"

#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>

typedef struct Job
{
	MhTask task;
	void *context;
	int n_tasks;
	atomic_int next;
} Job;

typedef struct Worker
{
	MhHost host; /* first, so that it leads back here */
	const MhHost *parent;
	Job *job;
	int number;
	pthread_t thread;
} __attribute__((aligned(64))) Worker;

static void *
refuse_memory(MhHost *host, size_t bytes)
{
	(void) host;
	(void) bytes;
	return NULL;
}

static bool
cancel_is_waiting(MhHost *host)
{
	const MhHost *parent = ((Worker *) host)->parent;

	return parent->cancel_waiting(parent);
}

static void *
work(void *argument)
{
	Worker *worker = argument;
	Job *job = worker->job;

	for (int task = job->next++; task < job->n_tasks && !mh_stopped(&worker->host);
		 task = job->next++)
		job->task(job->context, &worker->host, worker->number, task);
	return NULL;
}

static MhStatus
run_once(const MhHost *host, int n_threads, Job *job)
{
	Worker workers[MH_MAX_THREADS];
	MhStatus status = MH_OK;
	sigset_t all;
	sigset_t before;
	int n_started = 1;

	job->next = 0;
	for (int i = 0; i < MH_MAX_THREADS; i++)
		workers[i] = (Worker){.host = {.allocate = refuse_memory, .interrupted = cancel_is_waiting},
							  .parent = host,
							  .job = job,
							  .number = i};

	/* The host's signal handlers must run on its own thread, and a new thread inherits the mask. */
	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, &before);
	while (n_started < n_threads &&
		   pthread_create(&workers[n_started].thread, NULL, work, &workers[n_started]) == 0)
		n_started++;
	pthread_sigmask(SIG_SETMASK, &before, NULL);

	work(&workers[0]);
	for (int i = 0; i < n_started; i++)
	{
		if (i > 0)
			pthread_join(workers[i].thread, NULL);
		if (workers[i].host.status != MH_OK)
			status = workers[i].host.status;
	}
	return status;
}

MhStatus
mh_run_tasks(MhHost *host, int n_threads, int n_tasks, MhTask task, void *context)
{
	Job job = {.task = task, .context = context, .n_tasks = n_tasks};

	if (n_threads <= 1)
	{
		for (int i = 0; i < n_tasks && !mh_stopped(host); i++)
			task(context, host, 0, i);
		return host->status;
	}
	while (!mh_stopped(host))
	{
		MhStatus status = run_once(host, n_threads, &job);

		/* A cancel that the host then dismisses leaves the job to be done again. */
		if (status == MH_INTERRUPTED)
			continue;
		host->status = status;
		break;
	}
	return host->status;
}

/*
 * threads.c
 *	  When the host has an interrupt waiting, the other threads park, and the calling thread lets
 *	  the host handle it.  That may end the process, so nothing else must be running meanwhile.
 */
#include "core/threads.h"

#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>

typedef struct Job
{
	MhHost *host;
	MhTask task;
	void *context;
	int n_tasks;
	atomic_int next;
	atomic_bool stopped;

	pthread_mutex_t lock; /* over the rest */
	pthread_cond_t changed;
	int n_running; /* of the other threads */
	int n_parked;
	long n_pauses; /* that have ended */
} Job;

typedef struct Worker
{
	MhHost host; /* first, so that it leads back here */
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

static void
park(Job *job)
{
	pthread_mutex_lock(&job->lock);
	job->n_running--;
	job->n_parked++;
	pthread_cond_broadcast(&job->changed);
	for (long pause = job->n_pauses; pause == job->n_pauses;)
		pthread_cond_wait(&job->changed, &job->lock);
	pthread_mutex_unlock(&job->lock);
}

/* Waits until the others have parked or finished.  True if any had parked, and so goes on now. */
static bool
pause_for_host(Job *job)
{
	pthread_mutex_lock(&job->lock);
	while (job->n_running > 0)
		pthread_cond_wait(&job->changed, &job->lock);

	int n_parked = job->n_parked;

	job->stopped = mh_stopped(job->host);
	job->n_running = n_parked;
	job->n_parked = 0;
	job->n_pauses++;
	pthread_cond_broadcast(&job->changed);
	pthread_mutex_unlock(&job->lock);
	return n_parked > 0;
}

static bool
is_interrupted(MhHost *host)
{
	const Worker *worker = (const Worker *) host;
	Job *job = worker->job;

	if (job->stopped || !job->host->interrupt_waiting(job->host))
		return job->stopped;
	if (worker->number > 0)
		park(job);
	else
		(void) pause_for_host(job);
	return job->stopped;
}

static void
take_tasks(Worker *worker)
{
	Job *job = worker->job;

	for (int task = job->next++; task < job->n_tasks && !mh_stopped(&worker->host);
		 task = job->next++)
		job->task(job->context, &worker->host, worker->number, task);
}

static void *
work(void *argument)
{
	Job *job = ((Worker *) argument)->job;

	take_tasks(argument);
	pthread_mutex_lock(&job->lock);
	job->n_running--;
	pthread_cond_broadcast(&job->changed);
	pthread_mutex_unlock(&job->lock);
	return NULL;
}

bool
mh_start_thread(pthread_t *thread, void *(*run)(void *), void *argument)
{
	sigset_t all;
	sigset_t before;

	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, &before);

	bool started = pthread_create(thread, NULL, run, argument) == 0;

	pthread_sigmask(SIG_SETMASK, &before, NULL);
	return started;
}

MhStatus
mh_run_tasks(MhHost *host, int n_threads, int n_tasks, MhTask task, void *context)
{
	if (n_threads <= 1 || mh_stopped(host))
	{
		for (int i = 0; i < n_tasks && !mh_stopped(host); i++)
			task(context, host, 0, i);
		return host->status;
	}

	Job job = {.host = host,
			   .task = task,
			   .context = context,
			   .n_tasks = n_tasks,
			   .lock = PTHREAD_MUTEX_INITIALIZER,
			   .changed = PTHREAD_COND_INITIALIZER};
	Worker workers[MH_MAX_THREADS];
	int n_started = 1;

	for (int i = 0; i < MH_MAX_THREADS; i++)
		workers[i] = (Worker){.host = {.allocate = refuse_memory, .interrupted = is_interrupted},
							  .job = &job,
							  .number = i};
	pthread_mutex_lock(&job.lock);
	while (n_started < n_threads &&
		   mh_start_thread(&workers[n_started].thread, work, &workers[n_started]))
		n_started++;
	job.n_running = n_started - 1;
	pthread_mutex_unlock(&job.lock);

	take_tasks(&workers[0]);
	while (pause_for_host(&job))
		continue;
	for (int i = 0; i < n_started; i++)
	{
		if (i > 0)
			pthread_join(workers[i].thread, NULL);
		if (host->status == MH_OK)
			host->status = workers[i].host.status;
	}
	pthread_cond_destroy(&job.changed);
	pthread_mutex_destroy(&job.lock);
	return host->status;
}

/*
 * glpk_space.c
 *	  GLPK aborts the process on an error, unless a hook jumps out and its whole environment is then
 *	  freed.  The hooks, the memory limit and every problem belong to that environment, and each
 *	  thread has one.  So if another library is using this thread's, the steps go to a new thread.
 */
#include "core/budget/glpk_space.h"

#include <glpk.h>
#include <limits.h>
#include <setjmp.h>
#include <string.h>

#include "core/threads.h"

#define MEGABYTE ((size_t) 1 << 20)

/* What malloc adds to each of GLPK's blocks. */
#define BLOCK_OVERHEAD 16

struct MhGlpkSpace
{
	MhHost *host;
	size_t bytes_held; /* as counted in the host's */
	bool shared;       /* with the other library, in a build of GLPK that has no threads */
	jmp_buf escape;

	void (*step)(void *context); /* NULL for none */
	void *context;
	int megabytes_allowed;
	MhStatus status;

	bool on_thread;
	pthread_t thread;
	pthread_mutex_t lock;
	pthread_cond_t changed;
};

static void
escape(void *space)
{
	longjmp(((MhGlpkSpace *) space)->escape, 1);
}

/* Nothing is printed.  The text is the only way to tell the limit from another failure. */
static int
hear(void *space, const char *text)
{
	if (strstr(text, "memory allocation limit") != NULL)
		((MhGlpkSpace *) space)->status = MH_OVER_LIMIT;
	return 1;
}

static void
free_environment(void *unused)
{
	glp_free_env();
}

static void
run_step(MhGlpkSpace *space)
{
	int n_blocks;
	size_t bytes;

	if (space->shared || space->step == free_environment)
	{
		space->step(space->context);
		return;
	}
	if (glp_init_env() > 1)
		space->status = MH_NO_MEMORY;
	else if (setjmp(space->escape) != 0)
		space->status = space->status == MH_OK ? MH_NO_MEMORY : space->status;
	else
	{
		glp_term_hook(hear, space);
		glp_error_hook(escape, space);
		glp_mem_limit(space->megabytes_allowed);
		space->step(space->context);
		glp_mem_usage(&n_blocks, NULL, &bytes, NULL);
		space->bytes_held = bytes + (size_t) n_blocks * BLOCK_OVERHEAD;
	}
}

static void *
serve(void *argument)
{
	MhGlpkSpace *space = argument;

	pthread_mutex_lock(&space->lock);
	for (bool last = false; !last;)
	{
		while (space->step == NULL)
			pthread_cond_wait(&space->changed, &space->lock);
		last = space->step == free_environment;
		run_step(space);
		space->step = NULL;
		pthread_cond_signal(&space->changed);
	}
	pthread_mutex_unlock(&space->lock);
	return NULL;
}

static void
hand_over(MhGlpkSpace *space, void (*step)(void *context), void *context)
{
	pthread_mutex_lock(&space->lock);
	space->step = step;
	space->context = context;
	if (space->on_thread)
		pthread_cond_signal(&space->changed);
	else
		run_step(space);
	while (space->on_thread && space->step != NULL)
		pthread_cond_wait(&space->changed, &space->lock);
	pthread_mutex_unlock(&space->lock);
}

MhGlpkSpace *
mh_open_glpk(MhHost *host)
{
	MhGlpkSpace *space = MH_NEW(host, MhGlpkSpace, 1);

	if (space == NULL)
		return NULL;

	bool in_use = glp_init_env() == 1;

	*space = (MhGlpkSpace){.host = host,
						   .shared = in_use && glp_config("TLS") == NULL,
						   .on_thread = in_use && glp_config("TLS") != NULL,
						   .lock = PTHREAD_MUTEX_INITIALIZER,
						   .changed = PTHREAD_COND_INITIALIZER};
	if (!space->on_thread || mh_start_thread(&space->thread, serve, space))
		return space;
	host->status = MH_NO_MEMORY;
	return NULL;
}

void
mh_use_glpk(MhGlpkSpace *space, void (*step)(void *context), void *context)
{
	MhHost *host = space->host;

	if (host->status != MH_OK)
		return;
	host->bytes_held -= space->bytes_held;

	/* GLPK's own limit, in whole megabytes, stops a step that would go far beyond the host's. */
	size_t room = (host->bytes_allowed - host->bytes_held) / MEGABYTE + 1;

	space->megabytes_allowed = host->bytes_allowed == 0 || room > INT_MAX ? INT_MAX : (int) room;
	hand_over(space, step, context);
	host->bytes_held += space->bytes_held;
	host->status = host->bytes_allowed > 0 && host->bytes_held > host->bytes_allowed
					   ? MH_OVER_LIMIT
					   : space->status;
}

void
mh_close_glpk(MhGlpkSpace *space)
{
	space->host->bytes_held -= space->bytes_held;
	if (!space->shared)
		hand_over(space, free_environment, NULL);
	if (space->on_thread)
		pthread_join(space->thread, NULL);
	pthread_cond_destroy(&space->changed);
	pthread_mutex_destroy(&space->lock);
}

/*
 * threads.c
 *	  Fits on several threads: the same bits as on one, and cancels at any moment.
 */
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>

#include "core/threads.h"
#include "support/network.h"
#include "support/posterior.h"

/* Enough for a sketch, and for several shares of blocks. */
#define N_ROWS 24000

static atomic_long n_asked;
static long cancel_from; /* the question at which a cancel arrives; 0 for never */
static bool dismissed;   /* the host then finds that it was no cancel after all */

static bool
interrupt_waiting(const MhHost *unused)
{
	return ++n_asked >= cancel_from && cancel_from > 0;
}

static bool
interrupted(MhHost *unused)
{
	bool arrived = cancel_from > 0 && n_asked >= cancel_from;

	if (arrived && dismissed)
		cancel_from = 0;
	return arrived && !dismissed;
}

static void
use_threads(int n_threads, long cancel, bool dismiss)
{
	host->n_threads = n_threads;
	host->interrupt_waiting = interrupt_waiting;
	host->interrupted = interrupted;
	n_asked = 0;
	cancel_from = cancel;
	dismissed = dismiss;
}

static Study *
drawn_study(MhLink link)
{
	Study *study = new_study(
		(Design){.link = link, .n_states = 5, .n_covariates = 2, .n_levels = {0, 3}}, N_ROWS);

	draw_rows(study, plausible_coefficients(study));
	pack_study(study);
	return study;
}

/* The log-likelihood, then every estimate, covariance and mean rate. */
static double *
fitted_numbers(Study *study, size_t *count)
{
	MhModel *model = &study->model;
	size_t n = model->n_coefficients;
	double *numbers = NEW(double, *count = 1 + n + n * n + model->graph.n_transitions);
	MhChunk *mark = mh_mark(host);

	assert_int_equal(mh_fit(host, &study->sample, model, &study->findings), MH_OK);
	assert_int_equal(model->status, MH_FIT_CONVERGED);
	numbers[0] = model->loglik;
	mh_copy(n, model->estimates, numbers + 1);
	mh_copy(n * n, model->covariance, numbers + 1 + n);
	for (int k = 0; k < model->graph.n_transitions; k++)
		numbers[1 + n + n * n + k] = model->hazards[k].mean_rate;
	mh_release(host, mark);
	return numbers;
}

static void
any_number_of_threads_gives_the_same_bits(void **state)
{
	static const int counts[] = {2, 3, MH_MAX_THREADS};

	for (MhLink link = MH_LINK_LOG; link <= MH_LINK_LINEAR; link++)
	{
		Study *study = drawn_study(link);
		size_t count;

		use_threads(1, 0, false);

		const double *serial = fitted_numbers(study, &count);

		for (int i = 0; i < LENGTH(counts); i++)
		{
			use_threads(counts[i], 0, false);

			const double *threaded = fitted_numbers(study, &count);

			assert_true(n_asked > 0); /* only threads ask */
			assert_memory_equal(threaded, serial, count * sizeof(double));
		}
	}
}

static void
a_cancel_stops_every_thread_and_a_dismissed_one_changes_nothing(void **state)
{
	Study *study = drawn_study(MH_LINK_LOG);
	size_t count;

	use_threads(3, 0, false);

	const double *undisturbed = fitted_numbers(study, &count);
	long n_questions = n_asked;

	for (int trial = 0; trial < 10; trial++)
	{
		MhChunk *mark = mh_mark(host);
		long moment = uniform_int(1, (int) n_questions / 2);

		use_threads(3, moment, false);
		assert_int_equal(mh_fit(host, &study->sample, &study->model, &study->findings),
						 MH_INTERRUPTED);
		assert_in_range(n_asked, moment, moment + 3);
		mh_release(host, mark);
		host->status = MH_OK;

		use_threads(3, moment, true);

		const double *resumed = fitted_numbers(study, &count);

		assert_memory_equal(resumed, undisturbed, count * sizeof(double));
	}
}

typedef struct Sampled
{
	const MhSample *sample;
	const MhModel *blank;
	MhSampling sampling;
} Sampled;

/* A chain with each grouping, and after those a network with a cycle. */
static Sampled
sampled_fit(Grouping grouping)
{
	if (grouping < N_GROUPINGS)
	{
		Study *study = grouped_study(grouping, 30);

		return (Sampled){&study->sample, blank_model(study, grouping), short_sampling(3, 30)};
	}

	const MhTransition cycle[] = {{0, 1}, {1, 0}, {1, 2}};
	Network *network =
		new_network((Layout){.graph = listed_graph(3, LENGTH(cycle), cycle), .shared = true});

	draw_pairs(network, 1);
	return (Sampled){&network->sample, &network->model, short_sampling(2, 10)};
}

static MhModel
sample(const Sampled *fit, MhStatus expected)
{
	MhModel model = *fit->blank;

	assert_int_equal(mh_fit_bayes(host, fit->sample, &stated_prior, &fit->sampling, &model),
					 expected);
	host->status = MH_OK;
	return model;
}

static void
check_same_posterior(const MhModel *a, const MhModel *b)
{
	size_t factor_bytes = mh_count_factors(&a->groups) * sizeof(double);

	assert_memory_equal(a->posterior.draws, b->posterior.draws,
						sizeof(double) * a->n_coefficients * mh_count_draws(a));
	assert_close(a->posterior.waic, b->posterior.waic, 0, 0);
	assert_memory_equal(a->groups.means, b->groups.means, factor_bytes);
	assert_memory_equal(a->groups.variances, b->groups.variances, factor_bytes);
	if (a->groups.n_periods > 1)
		assert_memory_equal(a->groups.tested, b->groups.tested, factor_bytes);
}

static void
any_number_of_threads_gives_the_same_draws(void **state)
{
	for (Grouping grouping = NO_GROUPS; grouping <= N_GROUPINGS; grouping++)
	{
		Sampled fit = sampled_fit(grouping);

		use_threads(1, 0, false);

		MhModel serial = sample(&fit, MH_OK);

		for (int n_threads = 2; n_threads <= 4; n_threads += 2)
		{
			use_threads(n_threads, 0, false);

			MhModel threaded = sample(&fit, MH_OK);

			assert_true(n_asked > 0);
			check_same_posterior(&threaded, &serial);
		}
	}
}

static void
a_cancel_stops_every_chain_and_a_dismissed_one_changes_no_draw(void **state)
{
	for (Grouping grouping = NO_GROUPS; grouping <= N_GROUPINGS; grouping++)
	{
		Sampled fit = sampled_fit(grouping);

		use_threads(3, 0, false);

		MhModel undisturbed = sample(&fit, MH_OK);
		long n_questions = n_asked;

		for (int trial = 0; trial < 4; trial++)
		{
			MhChunk *mark = mh_mark(host);
			long moment = uniform_int(1, (int) n_questions);

			use_threads(3, moment, false);
			sample(&fit, MH_INTERRUPTED);
			assert_in_range(n_asked, moment, moment + 3);

			use_threads(3, moment, true);

			MhModel resumed = sample(&fit, MH_OK);

			assert_int_equal(cancel_from, 0);
			check_same_posterior(&resumed, &undisturbed);
			mh_release(host, mark);
		}
	}
}

typedef struct Record
{
	atomic_int n_runs[200];
	atomic_int n_open_to_signals;
} Record;

static void
note_task(void *context, MhHost *own, int thread, int task)
{
	Record *record = context;
	sigset_t blocked;

	pthread_sigmask(SIG_SETMASK, NULL, &blocked);
	record->n_runs[task]++;
	record->n_open_to_signals +=
		thread > 0 && !(sigismember(&blocked, SIGINT) && sigismember(&blocked, SIGTERM) &&
						sigismember(&blocked, SIGUSR1));
	sched_yield();
}

static void
each_task_runs_once_and_signals_stay_with_the_caller(void **state)
{
	static Record record;
	sigset_t blocked;

	use_threads(4, 0, false);
	assert_int_equal(mh_run_tasks(host, 4, LENGTH(record.n_runs), note_task, &record), MH_OK);
	for (int task = 0; task < LENGTH(record.n_runs); task++)
		assert_int_equal(record.n_runs[task], 1);
	assert_int_equal(record.n_open_to_signals, 0);
	pthread_sigmask(SIG_SETMASK, NULL, &blocked);
	assert_false(sigismember(&blocked, SIGINT));
}

typedef struct Interruption
{
	atomic_int n_started;
	atomic_int n_working; /* threads that are between two questions */
	atomic_bool handled;
	int n_working_then;
} Interruption;

static Interruption interruption;

static bool
waits_once_all_run(const MhHost *unused)
{
	return interruption.n_started == 3 && !interruption.handled;
}

static bool
handle_and_go_on(MhHost *own)
{
	if (waits_once_all_run(own))
	{
		interruption.n_working_then = interruption.n_working;
		interruption.handled = true;
	}
	return false;
}

/* The calling thread's task ends early, so that thread is waiting for the others by then. */
static void
work_until_handled(void *context, MhHost *own, int thread, int task)
{
	interruption.n_started++;
	while (thread == 0 ? interruption.n_started < 3 : !interruption.handled && !mh_stopped(own))
	{
		interruption.n_working++;
		sched_yield();
		interruption.n_working--;
	}
}

static void
an_interrupt_is_handled_in_mid_task_with_the_threads_parked(void **state)
{
	host->interrupt_waiting = waits_once_all_run;
	host->interrupted = handle_and_go_on;
	assert_int_equal(mh_run_tasks(host, 3, 3, work_until_handled, NULL), MH_OK);
	assert_true(interruption.handled);
	assert_int_equal(interruption.n_working_then, 0);
	assert_int_equal(interruption.n_started, 3);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(any_number_of_threads_gives_the_same_bits),
		TEST(a_cancel_stops_every_thread_and_a_dismissed_one_changes_nothing),
		TEST(any_number_of_threads_gives_the_same_draws),
		TEST(a_cancel_stops_every_chain_and_a_dismissed_one_changes_no_draw),
		TEST(an_interrupt_is_handled_in_mid_task_with_the_threads_parked),
		TEST(each_task_runs_once_and_signals_stay_with_the_caller),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

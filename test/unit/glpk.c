/*
 * glpk.c
 *	  The linear programme keeps to the host's limit, and leaves another user of GLPK undisturbed.
 */
#include <glpk.h>

#include "core/budget/master.h"
#include "support/check.h"

#define N_LIMITS 200

typedef struct Trial
{
	int n_columns;
	double cost;
	size_t most_held;
} Trial;

/* Column j costs j + 1, and only the first breaks the limits, which allow half of it. */
static void
solve(MhHost *own, MhMaster *master, void *context)
{
	Trial *trial = context;
	double rows[N_LIMITS + 1];
	double *answers = MH_NEW(own, double, N_LIMITS + 1 + 2 * trial->n_columns);

	for (int j = 0; j < trial->n_columns; j++)
	{
		mh_fill(N_LIMITS, j == 0 ? 1.5 : 0.5, rows);
		rows[N_LIMITS] = 1;
		mh_add_column(master, j + 1, rows);
		trial->most_held = own->bytes_held > trial->most_held ? own->bytes_held : trial->most_held;
	}
	if (own->status == MH_OK)
		(void) mh_solve_master(own, master, &trial->cost, answers, answers + N_LIMITS + 1,
							   answers + N_LIMITS + 1 + trial->n_columns);
}

static void
check_within_and_beyond_the_limit(void)
{
	const size_t megabyte = 1 << 20;
	double limits[N_LIMITS];
	Trial small = {.n_columns = 10};
	Trial large = {.n_columns = 2000};

	mh_fill(N_LIMITS, 1, limits);
	host->bytes_allowed = 4 * megabyte;
	assert_int_equal(mh_with_master(host, N_LIMITS, limits, 1, solve, &small), MH_OK);
	assert_close(small.cost, 1.5, 1e-12, 0);
	assert_int_equal(mh_with_master(host, N_LIMITS, limits, 1, solve, &large), MH_OVER_LIMIT);
	assert_in_range(large.most_held, 3 * megabyte, 5 * megabyte);
	assert_int_equal(host->bytes_held, 0);
	host->status = MH_OK;
}

static void
its_memory_counts_and_nothing_is_left(void **state)
{
	check_within_and_beyond_the_limit();
	assert_int_equal(glp_free_env(), 1); /* there was none */
}

static int
count_lines(void *count, const char *text)
{
	++*(int *) count;
	return 1;
}

static void
another_users_hook_and_problem_survive(void **state)
{
	glp_prob *theirs = glp_create_prob();
	int n_lines = 0;

	glp_term_hook(count_lines, &n_lines);
	glp_add_rows(theirs, 7);
	check_within_and_beyond_the_limit();
	glp_printf("theirs\n");
	assert_int_equal(n_lines, 1);
	glp_add_rows(theirs, 100000); /* more than our limit would allow */
	assert_int_equal(glp_get_num_rows(theirs), 100007);
	assert_int_equal(glp_free_env(), 0);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(its_memory_counts_and_nothing_is_left),
		TEST(another_users_hook_and_problem_survive),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

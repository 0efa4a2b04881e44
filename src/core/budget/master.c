/*
 * master.c
 *	  GLPK aborts the process on an error, unless a hook jumps out and all its memory is then freed.
 *	  That jump ends here.
 */
#include "core/budget/master.h"

#include <glpk.h>
#include <math.h>
#include <setjmp.h>

/* Between looks for a cancel, and in all. */
#define PIVOTS_AT_A_TIME 200
#define MOST_ROUNDS 100

#define NEGLIGIBLE 1e-13

struct MhMaster
{
	glp_prob *problem;
	int n_rows;
	int *places; /* GLPK counts from 1 */
	double *values;
};

static void
escape(void *target)
{
	longjmp(*(jmp_buf *) target, 1);
}

static int
swallow(void *unused, const char *text)
{
	return 1;
}

static void
create_rows(MhMaster *master, int n_limits, const double *limits)
{
	master->problem = glp_create_prob();
	glp_add_rows(master->problem, master->n_rows);
	for (int i = 0; i < master->n_rows; i++)
		if (i < n_limits)
			glp_set_row_bnds(master->problem, i + 1, GLP_UP, 0, limits[i]);
		else
			glp_set_row_bnds(master->problem, i + 1, GLP_FX, 1, 1);
}

MhStatus
mh_with_master(MhHost *host, int n_limits, const double *limits, int n_mixtures,
			   void (*work)(MhHost *host, MhMaster *master, void *context), void *context)
{
	MhChunk *mark = mh_mark(host);
	int n_rows = n_limits + n_mixtures;
	MhMaster master = {NULL, n_rows, MH_NEW(host, int, n_rows + 1),
					   MH_NEW(host, double, n_rows + 1)};
	int started = host->status == MH_OK ? glp_init_env() : -1; /* 1 if it was already in use */
	jmp_buf failed;

	if (started != 0 && started != 1)
	{
		host->status = host->status == MH_OK ? MH_NO_MEMORY : host->status;
		return mh_release(host, mark);
	}
	if (setjmp(failed) != 0)
	{
		glp_free_env();
		host->status = MH_NO_MEMORY;
		return mh_release(host, mark);
	}
	glp_term_hook(swallow, NULL);
	glp_error_hook(escape, &failed);
	create_rows(&master, n_limits, limits);
	work(host, &master, context);
	glp_delete_prob(master.problem);
	glp_error_hook(NULL, NULL);
	glp_term_hook(NULL, NULL);
	if (started == 0)
		glp_free_env();
	return mh_release(host, mark);
}

void
mh_add_column(MhMaster *master, double cost, const double *rows)
{
	int column = glp_add_cols(master->problem, 1);
	int count = 0;

	for (int i = 0; i < master->n_rows; i++)
		if (fabs(rows[i]) > NEGLIGIBLE)
		{
			master->places[++count] = i + 1;
			master->values[count] = rows[i];
		}
	glp_set_col_bnds(master->problem, column, GLP_LO, 0, 0);
	glp_set_obj_coef(master->problem, column, cost);
	glp_set_mat_col(master->problem, column, count, master->places, master->values);
}

static bool
run_simplex(MhHost *host, glp_prob *problem)
{
	glp_smcp settings;
	int outcome = GLP_EITLIM;

	glp_init_smcp(&settings);
	settings.msg_lev = GLP_MSG_OFF;
	settings.it_lim = PIVOTS_AT_A_TIME;
	settings.tol_bnd = 1e-9;
	settings.tol_dj = 1e-9;
	for (int round = 0; round < MOST_ROUNDS && outcome == GLP_EITLIM && !mh_stopped(host); round++)
		outcome = glp_simplex(problem, &settings);
	return outcome == 0 && glp_get_status(problem) == GLP_OPT;
}

bool
mh_solve_master(MhHost *host, MhMaster *master, double *cost, double *prices, double *amounts)
{
	glp_prob *problem = master->problem;

	if (!run_simplex(host, problem))
	{
		glp_std_basis(problem);
		if (!run_simplex(host, problem))
			return false;
	}
	*cost = glp_get_obj_val(problem);
	for (int i = 0; i < master->n_rows; i++)
		prices[i] = -glp_get_row_dual(problem, i + 1);
	for (int j = glp_get_num_cols(problem); j > 0; j--)
		amounts[j - 1] = glp_get_col_prim(problem, j);
	return true;
}

double
mh_reduced_cost(const MhMaster *master, int column)
{
	return glp_get_col_stat(master->problem, column + 1) == GLP_BS
			   ? 0
			   : glp_get_col_dual(master->problem, column + 1);
}

void
mh_drop_column(MhMaster *master, int column)
{
	glp_del_cols(master->problem, 1, (int[]){0, column + 1});
}

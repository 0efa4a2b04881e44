/*
 * master.c
 *	  Each use of GLPK is a step in its space, which takes its arguments from the master.
 */
#include "core/budget/master.h"

#include <glpk.h>
#include <math.h>

#include "core/budget/glpk_space.h"

/* Between looks for a cancel, and in all. */
#define PIVOTS_AT_A_TIME 200
#define MAX_ROUNDS 100

#define NEGLIGIBLE 1e-13

struct MhMaster
{
	MhGlpkSpace *space;
	glp_prob *problem;
	int n_rows;
	int n_limits;
	const double *limits;

	int place;     /* a row or a column */
	double number; /* a cost or a limit */
	int n_entries;
	int *places; /* GLPK counts from 1 */
	double *values;

	int outcome;
	double *prices;
	double *amounts;
	double *reduced_costs;
};

static void
create_rows(void *context)
{
	MhMaster *master = context;

	master->problem = glp_create_prob();
	glp_add_rows(master->problem, master->n_rows);
	for (int i = 0; i < master->n_rows; i++)
		if (i < master->n_limits)
			glp_set_row_bnds(master->problem, i + 1, GLP_UP, 0, master->limits[i]);
		else
			glp_set_row_bnds(master->problem, i + 1, GLP_FX, 1, 1);
}

static void
delete_problem(void *context)
{
	glp_delete_prob(((MhMaster *) context)->problem);
}

MhStatus
mh_with_master(MhHost *host, int n_limits, const double *limits, int n_mixtures,
			   void (*work)(MhHost *host, MhMaster *master, void *context), void *context)
{
	MhChunk *mark = mh_mark(host);
	int n_rows = n_limits + n_mixtures;
	MhMaster master = {.n_rows = n_rows,
					   .n_limits = n_limits,
					   .limits = limits,
					   .places = MH_NEW(host, int, n_rows + 1),
					   .values = MH_NEW(host, double, n_rows + 1)};

	master.space = mh_open_glpk(host);
	if (master.space == NULL)
		return mh_release(host, mark);
	mh_use_glpk(master.space, create_rows, &master);
	if (host->status == MH_OK)
		work(host, &master, context);
	mh_use_glpk(master.space, delete_problem, &master);
	mh_close_glpk(master.space);
	return mh_release(host, mark);
}

static void
add_column(void *context)
{
	const MhMaster *master = context;
	int column = glp_add_cols(master->problem, 1);

	glp_set_col_bnds(master->problem, column, GLP_LO, 0, 0);
	glp_set_obj_coef(master->problem, column, master->number);
	glp_set_mat_col(master->problem, column, master->n_entries, master->places, master->values);
}

void
mh_add_column(MhMaster *master, double cost, const double *rows)
{
	master->number = cost;
	master->n_entries = 0;
	for (int i = 0; i < master->n_rows; i++)
		if (fabs(rows[i]) > NEGLIGIBLE)
		{
			master->places[++master->n_entries] = i + 1;
			master->values[master->n_entries] = rows[i];
		}
	mh_use_glpk(master->space, add_column, master);
}

static void
pivot(void *context)
{
	MhMaster *master = context;
	glp_prob *problem = master->problem;
	glp_smcp settings;

	glp_init_smcp(&settings);
	settings.msg_lev = GLP_MSG_OFF;
	settings.it_lim = PIVOTS_AT_A_TIME;
	settings.tol_bnd = 1e-9;
	settings.tol_dj = 1e-9;
	master->outcome = glp_simplex(problem, &settings);
	if (master->outcome == 0 && glp_get_status(problem) != GLP_OPT)
		master->outcome = GLP_EFAIL;
}

static bool
run_simplex(MhHost *host, MhMaster *master)
{
	master->outcome = GLP_EITLIM;
	for (int round = 0; round < MAX_ROUNDS && master->outcome == GLP_EITLIM && !mh_stopped(host);
		 round++)
		mh_use_glpk(master->space, pivot, master);
	return master->outcome == 0;
}

static void
reset_basis(void *context)
{
	glp_std_basis(((MhMaster *) context)->problem);
}

static void
read_solution(void *context)
{
	MhMaster *master = context;
	glp_prob *problem = master->problem;

	master->number = glp_get_obj_val(problem);
	for (int i = 0; i < master->n_rows; i++)
		master->prices[i] = -glp_get_row_dual(problem, i + 1);
	for (int j = glp_get_num_cols(problem); j > 0; j--)
	{
		master->amounts[j - 1] = glp_get_col_prim(problem, j);
		master->reduced_costs[j - 1] =
			glp_get_col_stat(problem, j) == GLP_BS ? 0 : glp_get_col_dual(problem, j);
	}
}

bool
mh_solve_master(MhHost *host, MhMaster *master, double *cost, double *prices, double *amounts,
				double *reduced_costs)
{
	if (!run_simplex(host, master))
	{
		mh_use_glpk(master->space, reset_basis, master);
		if (!run_simplex(host, master))
			return false;
	}
	master->prices = prices;
	master->amounts = amounts;
	master->reduced_costs = reduced_costs;
	mh_use_glpk(master->space, read_solution, master);
	*cost = master->number;
	return host->status == MH_OK;
}

static void
set_limit(void *context)
{
	const MhMaster *master = context;

	glp_set_row_bnds(master->problem, master->place + 1, GLP_UP, 0, master->number);
}

void
mh_set_limit(MhMaster *master, int row, double limit)
{
	master->place = row;
	master->number = limit;
	mh_use_glpk(master->space, set_limit, master);
}

static void
drop_column(void *context)
{
	const MhMaster *master = context;

	glp_del_cols(master->problem, 1, (int[]){0, master->place + 1});
}

void
mh_drop_column(MhMaster *master, int column)
{
	master->place = column;
	mh_use_glpk(master->space, drop_column, master);
}

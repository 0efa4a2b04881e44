/*
 * master.h
 *	  A small linear programme that grows by columns, solved by GLPK.  Private to this folder.
 *
 * It makes its columns' total cost least.  Each column's amount is zero or more.
 */
#ifndef MH_MASTER_H
#define MH_MASTER_H

#include "core/host.h"

typedef struct MhMaster MhMaster;

/*
 * Calls work with a programme that has no columns yet.  Its first n_limits rows must come to at
 * most their limits, and n_mixtures more to exactly 1.  If GLPK fails, the host's status says so.
 */
extern MhStatus mh_with_master(MhHost *host, int n_limits, const double *limits, int n_mixtures,
							   void (*work)(MhHost *host, MhMaster *master, void *context),
							   void *context);

extern void mh_add_column(MhMaster *master, double cost, const double *rows);

/*
 * Sets each row's price, and each column's amount and what a unit more of it would add to the cost.
 * False, with those unchanged, if it fails.
 */
extern bool mh_solve_master(MhHost *host, MhMaster *master, double *cost, double *prices,
							double *amounts, double *reduced_costs);

extern void mh_set_limit(MhMaster *master, int row, double limit);

/* Later columns move down. */
extern void mh_drop_column(MhMaster *master, int column);

#endif

/*
 * programme.h
 *	  The state of the aggregate hazard_programme.
 */
#ifndef MH_PG_PROGRAMME_H
#define MH_PG_PROGRAMME_H

#include "core/budget/programme.h"
#include "pg/budget/assets.h"
#include "pg/budget/plan.h"

/* What is kept of an asset beside its row. */
typedef struct MhListedAsset
{
	const char *name;
	MhAssetScales scales;
	MhCommitment commitment;
	int state; /* before any committed work */
	int row;
} MhListedAsset;

typedef enum MhProgrammeField
{
	MH_FIELD_IMPORTANCE,
	MH_FIELD_COST_FACTOR,
	MH_FIELD_COMMITTED,
	MH_FIELD_COMMITTED_YEAR,
	MH_FIELD_DONE,
	MH_N_PROGRAMME_FIELDS
} MhProgrammeField;

typedef struct MhProgrammeState
{
	MhAssetRows asset_rows;
	MhConstant plan_document;
	const MhNamedPlan *plan;
	const char *fields[MH_N_PROGRAMME_FIELDS]; /* each may be NULL */
	int first_year;

	int n_budgets; /* 0 until they are known */
	bool has_constant_budgets;
	bool lists_budgets;
	const double *budgets;

	MhRowList rows;
	MhRowList listed; /* of MhListedAsset */
} MhProgrammeState;

#define MH_LISTED_WIDTH ((int) (sizeof(MhListedAsset) / sizeof(double)))

extern MhJson mh_programme_options(const MhProgrammeState *state);

#endif

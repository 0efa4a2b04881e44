/*
 * family.h
 *	  What is a family's own on PostgreSQL's side: its options, its stored members and its refusals.
 *
 * A function member is NULL where the family has nothing of its own to do.
 */
#ifndef MH_PG_FAMILY_H
#define MH_PG_FAMILY_H

#include "core/model/family.h"
#include "pg/model/model.h"

struct MhAsset;
struct MhCall;
struct MhEstimation;
struct MhOptions;

/* For a family whose likelihood is not of single pairs.  It takes either steps or whole assets. */
typedef struct MhSampleBuilder
{
	void *(*begin)(struct MhEstimation *estimation, double units_per_year);
	void (*add_step)(void *own, int start, bool continues, int end, const double *row);
	void (*add_asset)(void *own, const struct MhAsset *asset);
	void (*end)(void *own);
} MhSampleBuilder;

#define MH_NO_EXTRA (-2)

typedef struct MhFamilyRules
{
	const MhFamily *core;

	/*
	 * Its stored members.  In a family with hazards they are read after the coefficients, and
	 * checked after the transitions.  They are written before the coefficients, or last.
	 */
	MhNames members;
	void (*read)(const MhJson *root, MhNamedModel *model);
	void (*complete)(const MhJson *root, MhNamedModel *model);
	void (*write)(StringInfo out, const MhNamedModel *model);
	void (*write_last)(StringInfo out, const MhNamedModel *model);

	/* The key of hazard_define that asks for it, and the reading of that. */
	const char *definition_key;
	void (*define)(const MhJson *root, MhNamedModel *model);

	/*
	 * The name of its extra coefficient in each transition, and which that is: -1 for a fixed one,
	 * or MH_NO_EXTRA.
	 */
	const char *extra_term;
	int (*extra_of)(const MhModel *model, int transition);

	/*
	 * The MhUsage flags of the fits whose option "family" may name it, and its other options there.
	 */
	int usages;
	MhNames options;
	const char *without_it; /* why another family refuses those */
	void (*read_options)(struct MhOptions *options);
	void (*begin_fit)(struct MhEstimation *estimation);
	const MhSampleBuilder *builder;
	void (*fit)(struct MhEstimation *estimation); /* after the terms, if it has no kernel */

	/* The options with which an expansion describes its asset. */
	MhNames asset_options;
	void (*read_asset_options)(struct MhCall *call, const MhJson *options);

	MhNames functions; /* that take no other family's models */
	int (*count_groups)(const MhModel *model);
	Datum (*list_parts)(const MhModel *model);

	/* What the bounds of an outcome had to assume, as a sentence; NULL if the rows told enough. */
	const char *(*assumed_drift)(const MhModel *model);
} MhFamilyRules;

/* It ends with NULL.  The first is the default. */
extern const MhFamilyRules *const mh_families[];

extern const MhFamilyRules mh_markov_rules;
extern const MhFamilyRules mh_hidden_rules;
extern const MhFamilyRules mh_mixed_rules;
extern const MhFamilyRules mh_weibull_rules;
extern const MhFamilyRules mh_counting_rules;
extern const MhFamilyRules mh_shares_rules;
extern const MhFamilyRules mh_combined_rules;

extern const MhFamilyRules *mh_rules_of(const MhModel *model);

/* NULL if there is none of that name. */
extern const MhFamilyRules *mh_find_family(const char *name);

#define MH_LIST(...)                                                                               \
	{                                                                                              \
		sizeof((const char *[]){__VA_ARGS__}) / sizeof(char *), (const char *const[])              \
		{                                                                                          \
			__VA_ARGS__                                                                            \
		}                                                                                          \
	}

#endif

/*
 * family.c
 *	  The families that a model may be of.
 */
#include "postgres.h"

#include "pg/family/family.h"

const MhFamilyRules *const mh_families[] = {
	&mh_markov_rules, &mh_hidden_rules,   &mh_weibull_rules, &mh_combined_rules,
	&mh_mixed_rules,  &mh_counting_rules, &mh_shares_rules,  NULL};

const MhFamilyRules *
mh_rules_of(const MhModel *model)
{
	const MhFamilyRules *const *rules = mh_families;

	while ((*rules)->core != model->family)
		rules++;
	return *rules;
}

const MhFamilyRules *
mh_find_family(const char *name)
{
	const MhFamilyRules *const *rules = mh_families;

	while (*rules != NULL && strcmp((*rules)->core->name, name) != 0)
		rules++;
	return *rules;
}

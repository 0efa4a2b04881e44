/*
 * options.h
 *	  The options of a fit.
 */
#ifndef MH_PG_OPTIONS_H
#define MH_PG_OPTIONS_H

#include "pg/model/model.h"

typedef struct MhOptions
{
	Jsonb *document; /* NULL for none */
	MhJson root;
	MhScale scale; /* without states unless they were given */
	MhLink link;
	bool skip_unknown;
	MhNames covariates;
	MhNames categorical;
	MhNames shared;
	MhJson terms;
} MhOptions;

/* Keeps a copy of the document, which may be NULL, in the current memory context. */
extern MhOptions *mh_read_options(const Jsonb *document);

extern bool mh_options_are(const MhOptions *options, const Jsonb *document);

/* Does any option name a covariate? */
extern bool mh_options_need_covariates(const MhOptions *options);

/* Refuses a name, in any option, that is not one of these covariates. */
extern void mh_check_option_names(const MhOptions *options, MhNames covariates);

extern bool mh_is_option_key(const char *name);

#endif

/*
 * elements.h
 *	  The sample of a fit to elements' quantities.
 */
#ifndef MH_PG_ELEMENTS_H
#define MH_PG_ELEMENTS_H

#include "core/elements/elements.h"
#include "pg/family/family.h"
#include "pg/fit/options.h"

extern const MhSampleBuilder mh_element_builder;

/* Refuses those that do not go with quantities. */
extern void mh_check_element_options(const MhOptions *options);

#endif

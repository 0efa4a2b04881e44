/*
 * panel.h
 *	  The sample of the combined family: each history as a list of waits, grades and recorded work.
 */
#ifndef MH_PG_PANEL_H
#define MH_PG_PANEL_H

#include "pg/family/family.h"
#include "pg/history/history.h"

/* It leaves an MhPanel as the estimation's built. */
extern const MhSampleBuilder mh_panel_builder;

/* family/combined.c: those that the option "parts" allows. */
extern unsigned mh_offered_parts(const MhOptions *options);

#endif

/*
 * glpk_space.h
 *	  A GLPK environment of our own, within the host's memory limit.  Private to this folder.
 */
#ifndef MH_GLPK_SPACE_H
#define MH_GLPK_SPACE_H

#include "core/host.h"

typedef struct MhGlpkSpace MhGlpkSpace;

/* NULL if it fails. */
extern MhGlpkSpace *mh_open_glpk(MhHost *host);

/*
 * Every use of GLPK goes in such a step, which must not use the host.  If GLPK fails, the step is
 * cut short and the host's status is set.  No step runs after any failure.
 */
extern void mh_use_glpk(MhGlpkSpace *space, void (*step)(void *context), void *context);

/* Frees every problem that was made in it. */
extern void mh_close_glpk(MhGlpkSpace *space);

#endif

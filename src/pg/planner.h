/*
 * planner.h
 *	  Better estimates for queries that call the extension's functions.
 */
#ifndef MH_PG_PLANNER_H
#define MH_PG_PLANNER_H

/* Once, when the library is loaded. */
extern void mh_install_planner_hook(void);

#endif

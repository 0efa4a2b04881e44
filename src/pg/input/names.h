/*
 * names.h
 *	  Lists of names, and the hints that are made from them.
 */
#ifndef MH_PG_NAMES_H
#define MH_PG_NAMES_H

typedef struct MhNames
{
	int count;
	const char *const *items; /* NULL if the list was not given at all */
} MhNames;

#define MH_NAMES(array) ((MhNames){lengthof(array), (array)})

/* The place of a name, or -1. */
extern int mh_find_name(MhNames names, const char *name);

/* "a", "b", "c" */
extern char *mh_quote_names(MhNames names);

/* For use inside ereport: offers the nearest of the names, and lists them all as "The <plural>". */
extern int mh_hint_names(const char *plural, MhNames names, const char *wrong);

/* The text, shortened if it is too long for a message. */
extern const char *mh_excerpt(const char *text);

/* Raises the error for a size beyond one of the stated limits. */
extern void mh_check_limit(const char *what, double size, int limit, const char *hint);

/* For an argument of an aggregate that must be constant. */
extern void mh_refuse_varying(const char *what) __attribute__((noreturn));

#endif

-- From 0.1.0 to 0.2.0.  It drops no function or type, because users' views and the grants in their
-- dumps name them.  Every SQL body is made anew, which undoes any binding to another role's function.

\echo Use "ALTER EXTENSION markovhaz UPDATE" to load this file. \quit

EXTENSION = markovhaz
EXTVERSION := $(shell sed -n "s/^default_version = '\(.*\)'/\1/p" $(dir $(firstword $(MAKEFILE_LIST)))$(EXTENSION).control)
TOP := $(dir $(firstword $(MAKEFILE_LIST)))

MODULE_big = markovhaz
SOURCES := $(sort $(wildcard $(TOP)src/*/*.c $(TOP)src/*/*/*.c))
OBJS = $(SOURCES:$(TOP)%.c=%.o)

# Each script is its parts under sql/, in this order.  docs/development.md says which folder is for what.
DECLARATIONS = model operators fit history expand network hidden bayes shares assets budget tests
DECLARATIONS += validate pool version_types plot_types
PICTURES = $(addprefix routines/plot_,text frame rows lines forecast factors hindcast)
REPORTS = $(addprefix routines/report,_html _words _model _condition _budget _programme _trust)
REPORTS += $(addprefix routines/report,_assumptions _retired) routines/report
COMMON = $(addprefix install/,predict combined weighted audit hindcast published budget_forms programme report date)
COMMON += install/typed install/short_rows routines/budget_curve routines/rights routines/versions
COMMON += routines/guards install/guards install/backup $(PICTURES)
LAST = $(REPORTS) install/estimates install/comments
FRESH_PARTS = $(DECLARATIONS:%=install/%) install/pin_path install/registry $(COMMON)
FRESH_PARTS += install/grants install/plot $(LAST)
UPGRADE_PARTS = upgrade/begin install/pin_path upgrade/columns upgrade/old_guards $(COMMON) $(LAST)

FRESH_SQL = sql/$(EXTENSION)--$(EXTVERSION).sql
UPGRADE_SQL = sql/$(EXTENSION)--0.1.0--$(EXTVERSION).sql
DATA_built = $(FRESH_SQL) $(UPGRADE_SQL)

REGRESS := $(sort $(basename $(notdir $(wildcard $(TOP)expected/*.out))))
REGRESS_OPTS = --inputdir=$(TOP) --load-extension=$(EXTENSION) --encoding=UTF8 --no-locale

GSL_CONFIG ?= gsl-config
PG_CPPFLAGS = -I$(TOP)src $(shell $(GSL_CONFIG) --cflags)
# None of these changes a result: they let loops that hold a division or a choice use vectors.
PG_CFLAGS = -fopenmp-simd -fno-math-errno -fno-trapping-math -pthread -MMD -MP
SHLIB_LINK = $(shell $(GSL_CONFIG) --libs) -lglpk -pthread
EXTRA_CLEAN = $(OBJS:.o=.d)

# The JIT has nothing to gain from inlining these functions, and building for it needs clang.
override with_llvm = no

PG_CONFIG ?= pg_config
PGXS := $(shell $(PG_CONFIG) --pgxs)
include $(PGXS)

# PostgreSQL 15 warns of declarations after statements, in a flag that follows PG_CFLAGS.
override CFLAGS += -Wno-declaration-after-statement

# Calls within the library need not go through its table of symbols.
ifeq ($(PORTNAME), linux)
override CFLAGS += -fno-semantic-interposition
SHLIB_LINK += -Wl,-Bsymbolic
endif

$(FRESH_SQL): $(FRESH_PARTS:%=$(TOP)sql/%.sql)
	@mkdir -p $(@D)
	cat $^ > $@

# PostgreSQL lets an extension replace only what is its own already.
$(UPGRADE_SQL): $(UPGRADE_PARTS:%=$(TOP)sql/%.sql)
	@mkdir -p $(@D)
	sed -E 's/^CREATE (FUNCTION|VIEW) /CREATE OR REPLACE \1 /' $^ > $@

# The report command finds its files by a relative path, so that it runs under DESTDIR too.
LOADER_DIR = $(datadir)/markovhaz
.PHONY: install-loader uninstall-loader
install: install-loader
uninstall: uninstall-loader
install-loader:
	$(MKDIR_P) '$(DESTDIR)$(LOADER_DIR)' '$(DESTDIR)$(bindir)'
	$(INSTALL_DATA) $(wildcard $(TOP)loader/*.py) $(TOP)scripts/lib/server.sh '$(DESTDIR)$(LOADER_DIR)'
	sed -e "s|@FILES@|$$(echo '$(bindir)' | sed 's|/[^/]*|../|g')$(LOADER_DIR:/%=%)|" -e 's|@PG_CONFIG@|$(bindir)/pg_config|' \
		-e 's|@PG_MAJOR@|$(MAJORVERSION)|' $(TOP)loader/markovhaz-report > '$(DESTDIR)$(bindir)/markovhaz-report'
	chmod 755 '$(DESTDIR)$(bindir)/markovhaz-report'
uninstall-loader:
	rm -rf '$(DESTDIR)$(LOADER_DIR)' '$(DESTDIR)$(bindir)/markovhaz-report'

# A build outside the source tree starts without these folders.  They cannot be targets, which
# VPATH would find among the sources.
.PHONY: folders
$(OBJS): | folders
folders:
	@mkdir -p $(sort $(dir $(OBJS)))

# The archive for PGXN holds the last commit.
ARCHIVE = dist/$(EXTENSION)-$(EXTVERSION).zip
.PHONY: dist
dist:
	@test -e $(TOP).git || { echo 'make dist needs a git checkout.' >&2; exit 1; }
	@git -C $(TOP) diff --quiet HEAD || echo 'Changes that are not committed are left out.' >&2
	@mkdir -p $(dir $(ARCHIVE))
	git -C $(TOP) archive --format=zip --prefix=$(EXTENSION)-$(EXTVERSION)/ -o $(abspath $(ARCHIVE)) HEAD

-include $(OBJS:.o=.d)

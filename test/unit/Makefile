# Builds the core and its tests under the sanitizers.  Run it from the top folder, as
# scripts/test does.  Each test/unit/NAME.c becomes the program build/unit/test/unit/NAME.
BUILD = build/unit
TESTS = $(wildcard test/unit/*.c)

SANITIZERS = -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
CPPFLAGS = -Isrc -MMD -MP
OPTIMISE = -Og
CFLAGS = -std=gnu11 $(OPTIMISE) -g1 -fno-omit-frame-pointer -fopenmp-simd -fno-math-errno -fno-trapping-math \
	-pthread $(SANITIZERS)
LDLIBS = -lcmocka -lmpfr -lglpk $(shell gsl-config --libs) -pthread

CORE = $(patsubst %.c,$(BUILD)/%.o,$(shell find src/core -name '*.c'))
SUPPORT = $(patsubst %.c,$(BUILD)/%.o,$(wildcard test/unit/support/*.c))
PROGRAMS = $(TESTS:%.c=$(BUILD)/%)

all: $(PROGRAMS)

$(PROGRAMS): %: %.o $(SUPPORT) $(BUILD)/core.a
	$(CC) $(SANITIZERS) -o $@ $^ $(LDLIBS)

# An archive, so that a test can put its own function in place of one that has a file to itself.
$(BUILD)/core.a: $(CORE)
	rm -f $@
	$(AR) qcs $@ $^

$(BUILD)/test/%.o: CFLAGS += -Wall -Wextra -Wshadow -Wno-unused-parameter -Werror

# -O2 takes twice as long to compile, which only the loops that most tests run through earn back.
$(BUILD)/src/core/combined/%.o $(BUILD)/src/core/chain/%.o: OPTIMISE = -O2
$(BUILD)/src/core/markov/path.o $(BUILD)/src/core/markov/distant.o: OPTIMISE = -O2

$(BUILD)/%.o: %.c test/unit/Makefile
	@mkdir -p $(@D)
	$(CC) $(CPPFLAGS) $(CFLAGS) -c -o $@ $<

-include $(CORE:.o=.d) $(SUPPORT:.o=.d) $(PROGRAMS:=.d)

/*
 * first.c
 *	  Starts the address sanitizer before any other library of the server.
 *
 * Left to itself it starts at the first malloc, which can come under glibc's lock on locales, and
 * then it deadlocks.
 */
void start_sanitizer(void) __asm__("__asan_init");

__attribute__((constructor)) static void
start_first(void)
{
	start_sanitizer();
}

// hyperscan PATTERN FILE: prints the number of match ends and the seconds that the scan alone takes, best of three.
#include <hs/hs.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static int count_match(unsigned id, unsigned long long from, unsigned long long to, unsigned flags, void *count) {
  ++*(long *)count;
  return 0;
}

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + time.tv_nsec / 1e9;
}

int main(int argc, char **argv) {
  FILE *file = argc == 3 ? fopen(argv[2], "rb") : NULL;
  if (!file || fseek(file, 0, SEEK_END)) return 2;
  long size = ftell(file), count = 0;
  char *text = malloc(size);
  rewind(file);
  if (!text || fread(text, 1, size, file) != (size_t)size) return 2;

  hs_database_t *database;
  hs_compile_error_t *error;
  hs_scratch_t *scratch = NULL;
  if (hs_compile(argv[1], 0, HS_MODE_BLOCK, NULL, &database, &error)) return fputs(error->message, stderr), 2;
  if (hs_alloc_scratch(database, &scratch)) return 2;
  double best = 1e9;
  for (int run = 0; run < 3; run++) {
    double started = now();
    count = 0;
    if (hs_scan(database, text, size, 0, scratch, count_match, &count)) return 2;
    if (now() - started < best) best = now() - started;
  }
  printf("%ld %f\n", count, best);
}

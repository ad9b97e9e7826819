/* The C interface, in double precision. Link slackness::c, the shared library libslackness_c.
 *
 * The problem, the arrays and the options are those of the C++ headers. No exception leaves these
 * functions. A solver takes one call at a time, and separate solvers are independent.
 *
 * A zeroed struct holds the defaults. Set its struct_size, so that later versions can add members.
 */
#ifndef SLACKNESS_SLACKNESS_H
#define SLACKNESS_SLACKNESS_H

/* NOLINTBEGIN(modernize-*, readability-identifier-naming, performance-enum-size): this is C */
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(_WIN32) && defined(SLACKNESS_C_EXPORTS)
#define SLACKNESS_API __declspec(dllexport)
#elif defined(_WIN32)
#define SLACKNESS_API
#else
#define SLACKNESS_API __attribute__((visibility("default")))
#endif

/* What a call returns. A problem that is not solved is no error: see slackness_outcome. */
enum {
  SLACKNESS_OK = 0,
  SLACKNESS_INVALID_ARGUMENT = 1,
  SLACKNESS_OUT_OF_MEMORY = 2,
  SLACKNESS_FAILED = 3
};

/* Why this thread's last failed call failed. */
SLACKNESS_API const char* slackness_last_error(void);

/* Writes F, or its Jacobian row after row (zero on entry). Returns 0, or else F is undefined at x.
 * Several threads call it at once unless `threads` is 1. */
typedef int (*slackness_callback)(const double* x, const double* params, double* out, void* user);

/* With only a size, F = Mx + q. */
typedef struct slackness_model {
  size_t struct_size;
  int size;
  /* Contacts. With a law, a batch may have a compliance and kinds. With dofs, it has H and J. */
  int contacts;
  int dofs;
  const char* law; /* "coulomb", "convex" or "box" */
  /* Or any F. Without a Jacobian, finite differences stand in. */
  slackness_callback function;
  slackness_callback jacobian;
  void* user;
  int parameter_count;
} slackness_model;

typedef struct slackness_options {
  size_t struct_size;
  const char* method;
  int threads;      /* 0: one per core */
  double tolerance; /* 0: 1e-8 */
  double relative_tolerance;
  int max_iterations; /* 0: the method's own limits */
} slackness_options;

/* The values of one problem, which all then share, or of each. A null `data` leaves it out. */
typedef struct slackness_array {
  const double* data;
  size_t size;
} slackness_array;

enum {
  SLACKNESS_NOT_RUN = 0,
  SLACKNESS_SOLVED = 1,
  SLACKNESS_ITERATION_LIMIT = 2,
  SLACKNESS_STALLED = 3,
  SLACKNESS_ROUNDING_FLOOR = 4,
  SLACKNESS_UNSOLVABLE = 5,
  SLACKNESS_INVALID_DATA = 6,
  SLACKNESS_UNDEFINED = 7
};

typedef struct slackness_outcome {
  uint8_t status;
  int iterations;
  int evaluations;
  double residual;
} slackness_outcome;

/* Matrices go row after row. From a language that stores columns, pass the transposes. */
typedef struct slackness_batch {
  size_t struct_size;
  size_t count; /* of problems */
  double* x;    /* count * size: the starts on entry, the solutions or best points on return */
  slackness_array M, q, mu, params, lower, upper, H, J, compliance;
  /* Optional, with an entry for each problem. */
  slackness_outcome* outcomes;
  const int* sizes;
  const int* contacts;
  const uint8_t* kinds; /* optional, with an entry for each of x: the numbers of RowKind */
} slackness_batch;

typedef struct slackness_solver slackness_solver;

/* `options` may be null. After an error, *solver is null. */
SLACKNESS_API int slackness_create(const slackness_model* model, const slackness_options* options,
                                   slackness_solver** solver);

/* `solved` may be null, and else receives how many problems are solved. */
SLACKNESS_API int slackness_solve(slackness_solver* solver, const slackness_batch* batch,
                                  size_t* solved);

SLACKNESS_API void slackness_destroy(slackness_solver* solver);

#ifdef __cplusplus
}
#endif
/* NOLINTEND(modernize-*, readability-identifier-naming, performance-enum-size) */

#endif

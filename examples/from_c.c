/* Blocks land on the ground at several speeds. Friction stops the slow ones, and slows the rest. */
#include <slackness/slackness.h>
#include <stdio.h>

enum { kBlocks = 3 };

int main(void) {
  const double inverse_mass[9] = {1, 0, 0, 0, 1, 0, 0, 0, 1};                /* shared */
  const double velocities[3 * kBlocks] = {-1, 0.2, 0, -1, 0.4, 0, -1, 2, 0}; /* normal first */
  const double mu = 0.5;
  double impulses[3 * kBlocks] = {0};

  const slackness_model model = {.struct_size = sizeof model, .size = 3, .contacts = 1};
  const slackness_batch batch = {.struct_size = sizeof batch,
                                 .count = kBlocks,
                                 .x = impulses,
                                 .M = {inverse_mass, 9},
                                 .q = {velocities, 3 * kBlocks},
                                 .mu = {&mu, 1}};
  slackness_solver* solver = NULL;
  size_t solved = 0;
  if (slackness_create(&model, NULL, &solver) != SLACKNESS_OK ||
      slackness_solve(solver, &batch, &solved) != SLACKNESS_OK)
    fprintf(stderr, "%s\n", slackness_last_error());
  slackness_destroy(solver);

  printf("friction: %.2f %.2f %.2f\n", impulses[1], impulses[4], impulses[7]);
  return solved == kBlocks ? 0 : 1;
}

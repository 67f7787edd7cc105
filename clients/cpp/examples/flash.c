/* Depletes a row of cells with warm starts. */
#include <stdio.h>
#include <stdlib.h>
#include <tieline/tieline.h>

enum { CELLS = 10000, SLOTS = 2 };

static void stop(const char* message) {
  fprintf(stderr, "%s\n", message);
  exit(1);
}

static void check(int code) {
  if (code != TIELINE_OK) stop(tieline_error_message());
}

int main(int argc, char** argv) {
  if (argc != 3) stop("Usage: example_c ADDRESS FLUID.toml");
  tieline_client* client;
  tieline_fluid* fluid;
  tieline_grid* grid;
  check(tieline_client_create(argv[1], NULL, &client));
  check(tieline_fluid_load(argv[2], &fluid));
  check(tieline_grid_create(client, fluid, NULL, &grid));

  static double temperature_k = 344.26, pressure_pa[CELLS], saturation[CELLS * SLOTS];
  static int32_t status[CELLS];
  const size_t variables = tieline_grid_component_count(grid) + 2;
  double* derivative = calloc(CELLS * SLOTS * variables, sizeof(double));
  /* With no composition, every cell has the fluid's own. */
  const tieline_flash_input input = {
      .struct_size = sizeof input,
      .temperature_k = {&temperature_k, 1},
      .pressure_pa = {pressure_pa, CELLS},
  };
  const tieline_flash_output output = {
      .struct_size = sizeof output,
      .status = {status, CELLS},
      .saturation = {saturation, CELLS * SLOTS},
      .mass_density_derivative = {derivative, CELLS * SLOTS * variables},
  };

  puts("First cell: bar, gas saturation, oil's d(density)/dP in kg/m3 per bar");
  for (int bar = 200; bar >= 100; bar -= 50) {
    for (int cell = 0; cell < CELLS; ++cell) pressure_pa[cell] = 1e5 * bar + 100.0 * cell;
    check(tieline_grid_flash(grid, &input, &output));
    for (int cell = 0; cell < CELLS; ++cell) {
      if (status[cell] != TIELINE_CELL_OK) stop("A cell was not answered.");
    }
    /* The oil is slot 1, and pressure is variable 0. */
    printf("%5d %9.6f %9.6f\n", bar, saturation[0], 1e5 * derivative[1 * variables + 0]);
  }

  free(derivative);
  tieline_grid_free(grid);
  tieline_fluid_free(fluid);
  tieline_client_free(client);
}

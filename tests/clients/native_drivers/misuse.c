/* misuse_c ADDRESS FLUID: calls the C interface wrongly, and as programs built with other releases'
 * headers would. Prints "case|code|message" for each call. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tieline/tieline.h>

static void show(const char* name, int code) {
  printf("%s|%d|%s\n", name, code, code ? tieline_error_message() : "");
}

static void misuse_constructors(const char* address, const tieline_client* client,
                                const tieline_fluid* fluid) {
  tieline_client* no_client;
  tieline_fluid* no_fluid;
  tieline_grid* no_grid;
  tieline_client_options options = {.struct_size = sizeof options, .timeout_s = NAN};
  show("null path", tieline_fluid_load(NULL, &no_fluid));
  show("null result", tieline_fluid_load("fluid.toml", NULL));
  show("null address", tieline_client_create(NULL, NULL, &no_client));
  show("empty address", tieline_client_create("", NULL, &no_client));
  show("timeout", tieline_client_create(address, &options, &no_client));
  options.timeout_s = 0;
  options.retry_s = INFINITY;
  show("retry", tieline_client_create(address, &options, &no_client));
  options.struct_size = 0;
  show("unset size", tieline_client_create(address, &options, &no_client));
  show("null client", tieline_grid_create(NULL, fluid, NULL, &no_grid));
  show("null fluid", tieline_grid_create(client, NULL, NULL, &no_grid));
  if (no_client || no_fluid || no_grid) abort();
}

static void misuse_flash(tieline_grid* grid) {
  const double temperature_k = 344, pressure_pa = 1e7;
  int32_t status = 0;
  tieline_flash_input input = {
      .struct_size = sizeof input, .temperature_k = {&temperature_k, 1}, .pressure_pa = {NULL, 1}};
  struct {
    tieline_flash_output known;
    tieline_doubles added;
  } later = {.known = {.struct_size = sizeof later, .status = {&status, 1}}};
  show("null grid", tieline_grid_flash(NULL, &input, &later.known));
  show("null input", tieline_grid_flash(grid, NULL, &later.known));
  show("null output", tieline_grid_flash(grid, &input, NULL));
  show("null array", tieline_grid_flash(grid, &input, &later.known));
  input.pressure_pa.data = &pressure_pa;

  show("later header", tieline_grid_flash(grid, &input, &later.known));
  if (status != TIELINE_CELL_OK) abort();
  later.added.size = 1;
  show("later member", tieline_grid_flash(grid, &input, &later.known));

  status = 0;
  later.known.struct_size = offsetof(tieline_flash_output, phase_count);
  void* earlier = memcpy(malloc(later.known.struct_size), &later, later.known.struct_size);
  show("earlier header", tieline_grid_flash(grid, &input, earlier));
  if (status != TIELINE_CELL_OK) abort();
  free(earlier);
}

int main(int argc, char** argv) {
  tieline_client* client;
  tieline_fluid* fluid;
  tieline_grid* grid;
  if (argc != 3 || tieline_client_create(argv[1], NULL, &client) ||
      tieline_fluid_load(argv[2], &fluid) || tieline_grid_create(client, fluid, NULL, &grid)) {
    return 1;
  }
  misuse_constructors(argv[1], client, fluid);
  misuse_flash(grid);
  if (tieline_grid_component_name(grid, tieline_grid_component_count(grid))) abort();
  if (tieline_grid_component_name(NULL, 0)) abort();
  tieline_grid_free(grid);
  tieline_fluid_free(fluid);
  tieline_client_free(client);
}

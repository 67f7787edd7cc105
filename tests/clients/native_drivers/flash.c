/* flash_c ADDRESS FLUID STEP...: see tests/clients/native.py. It frees all that it allocates, also
 * after a failure, so any leak is the library's. */
#include <stdio.h>
#include <stdlib.h>
#include <tieline/tieline.h>

#include "arrays.h"

static double number(const char* name) { return getenv(name) ? atof(getenv(name)) : 0; }

static FILE* open_array(const char* folder, const char* name, const char* mode) {
  char path[4096];
  snprintf(path, sizeof path, "%s/%s", folder, name);
  return fopen(path, mode);
}

/* Into a block of just the file's size, so that the sanitizer sees any overrun. */
static void* read_array(const char* folder, const char* name, size_t width, size_t* size) {
  FILE* file = open_array(folder, name, "rb");
  if (!file) return NULL;
  fseek(file, 0, SEEK_END);
  const size_t bytes = ftell(file);
  rewind(file);
  void* data = malloc(bytes);
  *size = fread(data, width, bytes / width, file);
  fclose(file);
  return data;
}

static void write_array(const char* folder, const char* name, const void* data, size_t bytes) {
  if (!data) return;
  FILE* file = open_array(folder, name, "wb");
  fwrite(data, 1, bytes, file);
  fclose(file);
}

static int flash(tieline_grid* grid, const char* folder) {
  tieline_flash_input input = {.struct_size = sizeof input};
  tieline_flash_output output = {.struct_size = sizeof output};
#define READ(array, file) array.data = read_array(folder, file, sizeof *array.data, &array.size);
#define READ_INPUT(name) READ(input.name, "in." #name)
#define READ_OUTPUT(name) READ(output.name, "out." #name)
#define WRITE_OUTPUT(name) \
  write_array(folder, "out." #name, output.name.data, output.name.size * sizeof *output.name.data);
#define FREE_INPUT(name) free((void*)input.name.data);
#define FREE_OUTPUT(name) free(output.name.data);
  EACH_INPUT(READ_INPUT)
  EACH_OUTPUT(READ_OUTPUT)
  const int code = tieline_grid_flash(grid, &input, &output);
  EACH_OUTPUT(WRITE_OUTPUT)
  EACH_INPUT(FREE_INPUT)
  EACH_OUTPUT(FREE_OUTPUT)
  return code;
}

int main(int argc, char** argv) {
  const tieline_client_options options = {
      .struct_size = sizeof options,
      .timeout_s = number("DRIVER_TIMEOUT_S"),
      .retry_s =
          getenv("DRIVER_RETRY_S") && !number("DRIVER_RETRY_S") ? -1 : number("DRIVER_RETRY_S"),
      .ca = getenv("DRIVER_CA"),
      .cert = getenv("DRIVER_CERT"),
      .key = getenv("DRIVER_KEY"),
      .token_file = getenv("DRIVER_TOKEN_FILE"),
      .server_name = getenv("DRIVER_SERVER_NAME"),
  };
  const tieline_grid_options grid_options = {
      .struct_size = sizeof grid_options,
      .max_phases = number("DRIVER_MAX_PHASES"),
      .stability_bypass = number("DRIVER_STABILITY_BYPASS"),
  };
  tieline_client* client = NULL;
  tieline_fluid* fluid = NULL;
  tieline_grid* grid = NULL;
  int code = tieline_client_create(argv[1], &options, &client);
  if (!code) code = tieline_fluid_load(argv[2], &fluid);
  if (!code) code = tieline_grid_create(client, fluid, &grid_options, &grid);
  /* The grid outlives them. */
  tieline_client_free(client);
  tieline_fluid_free(fluid);

  for (size_t index = 0; index < tieline_grid_component_count(grid); ++index) {
    printf("name %s\n", tieline_grid_component_name(grid, index));
  }
  for (int step = 3; step < argc && !code; ++step) code = flash(grid, argv[step]);
  fputs(tieline_grid_warnings(grid), stdout);
  tieline_grid_free(grid);
  if (code) fprintf(stderr, "%s\n", tieline_error_message());
  return code;
}

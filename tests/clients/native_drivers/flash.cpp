// flash_cpp ADDRESS FLUID STEP...: see tests/clients/native.py.
#include <chrono>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <map>
#include <tieline/tieline.hpp>

#include "arrays.h"

namespace {

std::string option(const char* name, const char* otherwise = "") {
  const char* value = std::getenv(name);
  return value ? value : otherwise;
}

class Step {
 public:
  explicit Step(std::filesystem::path folder) : folder_(std::move(folder)) {}

  template <class T>
  void read(const std::string& name, tieline::Span<T>& array) {
    if (!exists(folder_ / name)) return;
    std::vector<char>& bytes = files_[name];
    bytes.resize(file_size(folder_ / name));
    std::ifstream(folder_ / name, std::ios::binary).read(bytes.data(), bytes.size());
    array = {reinterpret_cast<T*>(bytes.data()), bytes.size() / sizeof(T)};
  }

  void write(const std::string& name) const {
    const auto found = files_.find(name);
    if (found == files_.end()) return;
    std::ofstream(folder_ / name, std::ios::binary)
        .write(found->second.data(), found->second.size());
  }

 private:
  std::filesystem::path folder_;
  std::map<std::string, std::vector<char>> files_;
};

void flash(tieline::Grid& grid, const std::filesystem::path& folder) {
  Step step(folder);
  tieline::FlashInput input;
  tieline::FlashOutput output;
#define READ_INPUT(name) step.read("in." #name, input.name);
#define READ_OUTPUT(name) step.read("out." #name, output.name);
#define WRITE_OUTPUT(name) step.write("out." #name);
  EACH_INPUT(READ_INPUT)
  EACH_OUTPUT(READ_OUTPUT)
  const auto started = std::chrono::steady_clock::now();
  grid.flash(input, output);
  const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - started;
  EACH_OUTPUT(WRITE_OUTPUT)
  std::cout << "seconds " << taken.count() << std::endl;
}

// The C interface's code for the same failure.
int exit_code(const tieline::Error& error) {
  if (dynamic_cast<const tieline::InvalidRequest*>(&error)) return 1;
  if (dynamic_cast<const tieline::FileError*>(&error)) return 2;
  const std::map<grpc::StatusCode, int> codes = {{grpc::UNAVAILABLE, 3},
                                                 {grpc::RESOURCE_EXHAUSTED, 4},
                                                 {grpc::DEADLINE_EXCEEDED, 5},
                                                 {grpc::UNAUTHENTICATED, 6},
                                                 {grpc::INTERNAL, 8}};
  return codes.at(dynamic_cast<const tieline::ServiceError&>(error).code());
}

}  // namespace

int main(int argc, char** argv) try {
  tieline::ClientOptions options;
  options.credentials = {option("DRIVER_CA"), option("DRIVER_CERT"), option("DRIVER_KEY"),
                         option("DRIVER_TOKEN_FILE"), option("DRIVER_SERVER_NAME")};
  options.retry_s = std::stod(option("DRIVER_RETRY_S", "120"));
  if (std::getenv("DRIVER_TIMEOUT_S")) options.timeout_s = std::stod(option("DRIVER_TIMEOUT_S"));
  tieline::Grid grid(
      tieline::Client(argv[1], options), tieline::load_fluid(argv[2]),
      {std::stoi(option("DRIVER_MAX_PHASES", "2")), option("DRIVER_STABILITY_BYPASS") == "1"});
  for (const std::string& name : grid.component_names()) std::cout << "name " << name << "\n";
  for (int step = 3; step < argc; ++step) flash(grid, argv[step]);
  for (const std::string& warning : grid.warnings()) std::cout << warning << "\n";
} catch (const tieline::Error& error) {
  std::cerr << error.what() << "\n";
  return exit_code(error);
}

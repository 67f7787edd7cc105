// What a call or a file can throw.
#pragma once

#include <grpcpp/support/status.h>

#include <stdexcept>
#include <string>

namespace tieline {

// The base of every error that tieline throws on purpose.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// A call failed, after any retries.
class ServiceError : public Error {
 public:
  ServiceError(grpc::StatusCode code, const std::string& message) : Error(message), code_(code) {}

  grpc::StatusCode code() const noexcept { return code_; }

 private:
  grpc::StatusCode code_;
};

// A fault in a request, an array or an option.
class InvalidRequest : public ServiceError {
 public:
  InvalidRequest(const std::string& field, const std::string& problem)
      : ServiceError(grpc::INVALID_ARGUMENT, field + ": " + problem), field_(field) {}

  // The path to the fault, such as "fluid.components[2].amount".
  const std::string& field() const noexcept { return field_; }

 private:
  std::string field_;
};

// A fluid, certificate or token can't be read. The message says where and why.
class FileError : public Error {
 public:
  using Error::Error;
};

}  // namespace tieline

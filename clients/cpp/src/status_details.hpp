// The google.rpc details of a failed call.
#pragma once

#include <grpcpp/support/status.h>

#include <optional>

#include "tieline/errors.hpp"

namespace tieline::detail {

// The first violation in the status's BadRequest, if it has one.
std::optional<InvalidRequest> bad_request(const grpc::Status& status);

// Whether the status has a RetryInfo, as a busy server's does.
bool invites_retry(const grpc::Status& status);

}  // namespace tieline::detail

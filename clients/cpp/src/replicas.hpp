// How many servers an address stands for.
#pragma once

#include <cstddef>
#include <string>

namespace tieline::detail {

// At least 1. It only sets how many chunks are in flight; gRPC resolves the address by itself.
std::size_t count_replicas(const std::string& address);

}  // namespace tieline::detail

#include "replicas.hpp"

#include <netdb.h>

#include <algorithm>

namespace tieline::detail {
namespace {

// The host of "host:port", "dns:host:port" or "dns:///host:port".
std::string host_of(std::string address) {
  if (address.rfind("dns:", 0) == 0) address.erase(0, 4);
  address.erase(0, address.rfind('/') + 1);
  return address.substr(0, address.rfind(':'));
}

}  // namespace

std::size_t count_replicas(const std::string& address) {
  for (const char* literal : {"ipv4:", "ipv6:", "unix:", "unix-abstract:", "["}) {
    if (address.rfind(literal, 0) == 0) return std::count(address.begin(), address.end(), ',') + 1;
  }
  addrinfo hints{};
  hints.ai_socktype = SOCK_STREAM;
  addrinfo* found = nullptr;
  if (getaddrinfo(host_of(address).c_str(), nullptr, &hints, &found) != 0) return 1;
  // A replica with both an IPv4 and an IPv6 address counts once.
  std::size_t count = 0;
  for (const addrinfo* each = found; each; each = each->ai_next) {
    count += each->ai_family == found->ai_family;
  }
  freeaddrinfo(found);
  return count;
}

}  // namespace tieline::detail

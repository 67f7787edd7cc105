// The messages are read by field number. Stubs for them would clash in any program that links its
// own copy of google.rpc, because protobuf allows one definition of a name in a process.
#include "status_details.hpp"

#include <google/protobuf/unknown_field_set.h>

#include <string>
#include <vector>

namespace tieline::detail {
namespace {

constexpr int kStatusDetails = 3;
constexpr int kAnyTypeUrl = 1;
constexpr int kAnyValue = 2;
constexpr int kBadRequestViolations = 1;
constexpr int kViolationField = 1;
constexpr int kViolationDescription = 2;

// The strings or embedded messages under a field number of a serialized message.
std::vector<std::string> all_of(const std::string& message, int number) {
  google::protobuf::UnknownFieldSet fields;
  if (!fields.ParseFromString(message)) return {};
  std::vector<std::string> values;
  for (int index = 0; index < fields.field_count(); ++index) {
    const auto& field = fields.field(index);
    if (field.number() == number && field.type() == field.TYPE_LENGTH_DELIMITED) {
      values.emplace_back(field.length_delimited());
    }
  }
  return values;
}

std::string first_of(const std::string& message, int number) {
  const auto values = all_of(message, number);
  return values.empty() ? std::string() : values.front();
}

std::optional<std::string> find_detail(const grpc::Status& status, const std::string& type) {
  for (const std::string& any : all_of(status.error_details(), kStatusDetails)) {
    const std::string url = first_of(any, kAnyTypeUrl);
    if (url.substr(url.rfind('/') + 1) == type) return first_of(any, kAnyValue);
  }
  return std::nullopt;
}

}  // namespace

std::optional<InvalidRequest> bad_request(const grpc::Status& status) {
  const auto detail = find_detail(status, "google.rpc.BadRequest");
  if (!detail) return std::nullopt;
  const std::string violation = first_of(*detail, kBadRequestViolations);
  return InvalidRequest(first_of(violation, kViolationField),
                        first_of(violation, kViolationDescription));
}

bool invites_retry(const grpc::Status& status) {
  return find_detail(status, "google.rpc.RetryInfo").has_value();
}

}  // namespace tieline::detail

#include "tieline/client.hpp"

#include <grpcpp/create_channel.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <random>
#include <thread>

#include "credentials.hpp"
#include "status_details.hpp"
#include "text.hpp"

namespace tieline {
namespace {

using detail::text;
using Seconds = std::chrono::duration<double>;

constexpr double kFirstPauseS = 0.02;
constexpr double kLongestPauseS = 2;
// Until a server has answered once, the address is more likely wrong than its server lost.
constexpr double kPatienceAtFirstS = 1;
// About 30 years: as good as for ever, and well within the clocks' range.
constexpr double kLongestTimeoutS = 1e9;

void check(const std::string& address, const ClientOptions& options) {
  if (address.empty()) {
    throw InvalidRequest("address", "got none, expected \"host:port\" or \"unix:path\".");
  }
  if (options.timeout_s && !(*options.timeout_s > 0)) {
    throw InvalidRequest("timeout_s", text("got ", *options.timeout_s, ", expected more than 0."));
  }
  if (!std::isfinite(options.retry_s) || options.retry_s < 0) {
    throw InvalidRequest("retry_s",
                         text("got ", options.retry_s, ", expected a finite time of 0 or more."));
  }
}

std::shared_ptr<grpc::Channel> open_channel(const std::string& address,
                                            const Credentials& credentials) {
  grpc::ChannelArguments arguments;
  arguments.SetLoadBalancingPolicyName("round_robin");
  arguments.SetMaxReceiveMessageSize(-1);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 5'000);
  arguments.SetInt(GRPC_ARG_DNS_MIN_TIME_BETWEEN_RESOLUTIONS_MS, 5'000);
  // Pings find a peer that vanished in the middle of a call, as when its node is lost.
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, 20'000);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 20'000);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  if (!credentials.server_name.empty()) arguments.SetSslTargetNameOverride(credentials.server_name);
  return grpc::CreateCustomChannel(address, detail::channel_credentials(credentials), arguments);
}

// The client never cancels, so that code too is from a server that is going away.
bool is_lost(const grpc::Status& status) {
  return status.error_code() == grpc::UNAVAILABLE || status.error_code() == grpc::CANCELLED;
}

// The jitter keeps a simulator's many ranks from returning all at once.
double with_jitter(double pause_s) {
  std::random_device entropy;
  return pause_s * std::uniform_real_distribution(0.5, 1.0)(entropy);
}

std::chrono::system_clock::time_point from_now(double time_s) {
  return std::chrono::system_clock::now() +
         std::chrono::duration_cast<std::chrono::system_clock::duration>(Seconds(time_s));
}

}  // namespace

struct Client::Connection {
  std::string address;
  ClientOptions options;
  std::unique_ptr<Stub> stub;
  std::atomic<bool> reached = false;

  // For how long in all it is worth pausing between attempts.
  double patience_s(const grpc::Status& status) const {
    if (!is_lost(status)) return detail::invites_retry(status) ? options.retry_s : 0;
    return reached ? options.retry_s : std::min(options.retry_s, kPatienceAtFirstS);
  }

  [[noreturn]] void fail(const grpc::Status& status) const {
    if (const auto fault = detail::bad_request(status)) throw *fault;
    const grpc::StatusCode code = status.error_code();
    const std::string& cause = status.error_message();
    if (is_lost(status)) {
      throw ServiceError(code, text("No tieline server is ready at ", address, ": ", cause));
    }
    if (code == grpc::DEADLINE_EXCEEDED && options.timeout_s) {
      throw ServiceError(
          code, text("No answer from ", address, " within timeout_s, ", *options.timeout_s, " s."));
    }
    throw ServiceError(code, cause.empty() ? text("The call ended with gRPC code ", code) : cause);
  }
};

Client::Client(const std::string& address, const ClientOptions& options)
    : connection_(std::make_shared<Connection>()) {
  check(address, options);
  connection_->address = address;
  connection_->options = options;
  connection_->stub = std::make_unique<Stub>(open_channel(address, options.credentials));
}

const std::string& Client::address() const { return connection_->address; }

// gRPC's own retries stop at five attempts, too few to outlast a restart, so they are made here.
void Client::retry(const std::function<grpc::Status(Stub&, grpc::ClientContext&)>& attempt) const {
  const ClientOptions& options = connection_->options;
  const double timeout_s = std::min(options.timeout_s.value_or(kLongestTimeoutS), kLongestTimeoutS);
  const auto started = std::chrono::steady_clock::now();
  const auto time_left_s = [&] {
    return timeout_s - Seconds(std::chrono::steady_clock::now() - started).count();
  };

  double waited_s = 0;
  for (double pause_s = kFirstPauseS;; pause_s = std::min(2 * pause_s, kLongestPauseS)) {
    grpc::ClientContext context;
    if (options.timeout_s) context.set_deadline(from_now(time_left_s()));
    detail::add_token(options.credentials, context);
    const grpc::Status status = attempt(*connection_->stub, context);
    if (status.ok()) {
      connection_->reached = true;
      return;
    }
    if (waited_s >= connection_->patience_s(status) || pause_s > time_left_s()) {
      connection_->fail(status);
    }
    const double jittered_s = with_jitter(pause_s);
    std::this_thread::sleep_for(Seconds(jittered_s));
    waited_s += jittered_s;
  }
}

}  // namespace tieline

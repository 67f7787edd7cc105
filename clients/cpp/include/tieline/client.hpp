// The connection to a server or its replicas.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "tieline/errors.hpp"
#include "tieline/v1/service.grpc.pb.h"

namespace tieline {

using Stub = v1::PhaseEquilibriumService::Stub;

// Paths of files, each empty if unused. With `ca` or `cert`, the connection uses TLS.
struct Credentials {
  std::string ca;           // PEM authorities that sign the server's certificate
  std::string cert;         // the client's PEM certificate, for mutual TLS
  std::string key;          // its private key
  std::string token_file;   // a bearer token; it is read for each call, so it can be rotated
  std::string server_name;  // the name in the server's certificate, if not the address's
};

struct ClientOptions {
  Credentials credentials;
  // Bounds each call with its retries, and each chunk of a grid.
  std::optional<double> timeout_s;
  // For how long a call whose server is lost or busy is tried again.
  double retry_s = 120;
};

// Safe to share between threads. Copies share one connection, which opens with the first call.
class Client {
 public:
  // `address` is "host:port" or "unix:path". Calls are spread over all the addresses of a host
  // name, or of "ipv4:ADDRESS:PORT,ADDRESS:PORT".
  explicit Client(const std::string& address, const ClientOptions& options = {});

  // Any RPC, with the client's deadline, retries and token: call(&Stub::WaxCurve, request).
  // Throws ServiceError, or FileError for an unreadable token.
  template <class Request, class Response>
  Response call(grpc::Status (Stub::*method)(grpc::ClientContext*, const Request&, Response*),
                const Request& request) const {
    Response response;
    retry([&](Stub& stub, grpc::ClientContext& context) {
      return (stub.*method)(&context, request, &response);
    });
    return response;
  }

 private:
  friend class Grid;
  struct Connection;

  void retry(const std::function<grpc::Status(Stub&, grpc::ClientContext&)>& attempt) const;
  const std::string& address() const;

  std::shared_ptr<Connection> connection_;
};

}  // namespace tieline

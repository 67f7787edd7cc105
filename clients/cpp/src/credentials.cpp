#include "credentials.hpp"

#include <algorithm>
#include <sstream>

#include "files.hpp"

#ifdef TIELINE_OPENSSL
#include <openssl/crypto.h>
#endif

namespace tieline::detail {
namespace {

std::string read_pem(const std::string& path) {
  if (path.empty()) return {};
  std::string pem = read_file(path);
  // gRPC would take an empty file of authorities to mean the system's.
  if (pem.find("-----BEGIN ") == std::string::npos) {
    throw FileError(path + ": found no \"-----BEGIN\" line, expected a certificate or key in PEM.");
  }
  return pem;
}

// gRPC's threads can outlive the last client. OpenSSL would dismantle itself under them as the
// program exits, and lose track of what they hold.
void keep_openssl_until_the_end() {
#ifdef TIELINE_OPENSSL
  OPENSSL_init_crypto(OPENSSL_INIT_NO_ATEXIT, nullptr);
#endif
}

bool is_printable_ascii(char character) { return character > ' ' && character <= '~'; }

}  // namespace

std::shared_ptr<grpc::ChannelCredentials> channel_credentials(const Credentials& credentials) {
  if (credentials.cert.empty() != credentials.key.empty()) {
    throw FileError("A client certificate needs both its cert and its key.");
  }
  if (credentials.ca.empty() && credentials.cert.empty()) return grpc::InsecureChannelCredentials();
  keep_openssl_until_the_end();
  grpc::SslCredentialsOptions tls;
  tls.pem_root_certs = read_pem(credentials.ca);
  tls.pem_cert_chain = read_pem(credentials.cert);
  tls.pem_private_key = read_pem(credentials.key);
  return grpc::SslCredentials(tls);
}

void add_token(const Credentials& credentials, grpc::ClientContext& context) {
  if (credentials.token_file.empty()) return;
  std::string token;
  std::istringstream(read_file(credentials.token_file)) >> token;
  if (token.empty() || !std::all_of(token.begin(), token.end(), is_printable_ascii)) {
    throw FileError(credentials.token_file + ": expected a token in ASCII on the first line.");
  }
  context.AddMetadata("authorization", "Bearer " + token);
}

}  // namespace tieline::detail

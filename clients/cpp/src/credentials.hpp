// How a client proves who it is, and checks whom it is calling.
#pragma once

#include <grpcpp/security/credentials.h>

#include "tieline/client.hpp"

namespace tieline::detail {

std::shared_ptr<grpc::ChannelCredentials> channel_credentials(const Credentials& credentials);

// Adds the token, if there is one, as its file holds it now.
void add_token(const Credentials& credentials, grpc::ClientContext& context);

}  // namespace tieline::detail

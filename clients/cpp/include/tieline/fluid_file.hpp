// tieline's own fluid file: the Fluid message as TOML, with a format version.
#pragma once

#include <string>

#include "tieline/v1/fluid.pb.h"

namespace tieline {

// Reads a .toml file as the `tieline` command saves it. Throws FileError, also for an unknown key
// or a newer format_version. `tieline convert` makes such a file from any other format.
v1::Fluid load_fluid(const std::string& path);

}  // namespace tieline

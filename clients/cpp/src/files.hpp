// Small files, read whole.
#pragma once

#include <string>

namespace tieline::detail {

// The file's text, without a byte order mark. Throws FileError.
std::string read_file(const std::string& path);

}  // namespace tieline::detail

#include "files.hpp"

#include <array>
#include <cerrno>
#include <fstream>
#include <string_view>
#include <system_error>

#include "text.hpp"
#include "tieline/errors.hpp"

namespace tieline::detail {
namespace {

// Far above any fluid or certificate. It stops a wrong path from filling the memory.
constexpr std::size_t kLargestFileMib = 16;
constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";

}  // namespace

std::string read_file(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  std::string content;
  for (std::array<char, 4096> block; file;) {
    file.read(block.data(), block.size());
    content.append(block.data(), file.gcount());
    if (content.size() > kLargestFileMib << 20) {
      throw FileError(text(path, ": got over ", kLargestFileMib, " MiB, expected a small file."));
    }
  }
  if (!file.eof()) {
    throw FileError(text("Can't read ", path, ": ", std::generic_category().message(errno), "."));
  }
  return content.rfind(kByteOrderMark, 0) == 0 ? content.substr(kByteOrderMark.size()) : content;
}

}  // namespace tieline::detail

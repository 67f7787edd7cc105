// The wording of messages.
#pragma once

#include <locale>
#include <sstream>
#include <string>

namespace tieline::detail {

// The parts, written one after another, whatever locale the host program has set.
template <class... Parts>
std::string text(const Parts&... parts) {
  std::ostringstream stream;
  stream.imbue(std::locale::classic());
  (stream << ... << parts);
  return stream.str();
}

}  // namespace tieline::detail

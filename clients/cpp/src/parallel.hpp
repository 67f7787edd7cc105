// Numbered tasks on a few threads.
#pragma once

#include <atomic>
#include <cstddef>
#include <future>
#include <vector>

namespace tieline::detail {

// Runs task(0) to task(count - 1), `threads` at a time, the caller's among them. Each thread has
// its own copy of `task`. After a failure no more are started, and it is rethrown once all stop.
template <class Task>
void run_in_parallel(std::size_t count, std::size_t threads, const Task& task) {
  std::atomic<std::size_t> next = 0;
  const auto work = [&] {
    try {
      Task own = task;
      for (std::size_t index = next++; index < count; index = next++) own(index);
    } catch (...) {
      next = count;
      throw;
    }
  };
  // These futures wait as they are destroyed, so no thread outlives the call, even if it throws.
  std::vector<std::future<void>> helpers;
  for (std::size_t started = 1; started < threads && started < count; ++started) {
    helpers.push_back(std::async(std::launch::async, work));
  }
  work();
  for (auto& helper : helpers) helper.get();
}

}  // namespace tieline::detail

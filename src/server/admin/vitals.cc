#include "server/admin/vitals.h"

#include <sys/resource.h>
#include <sys/utsname.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>

#include "base/memory.h"
#include "base/numbers.h"
#include "base/version.h"

namespace baton {
namespace {

std::string seconds_text(const timeval& time) {
  return fmt::format("{}.{:06}", time.tv_sec, time.tv_usec);
}

void byte_fields(Info& info, const std::string& name, size_t bytes) {
  info.field(name, bytes);
  info.field(name + "_human", format_bytes(bytes));
}

}  // namespace

Vitals::Vitals(io::Loop& loop, const Config& config)
    : config_(config), sampler_(loop, [this] { sample_memory(); }) {
  sampler_.repeat(100 * kMillisecond);
}

size_t Vitals::sample_memory() {
  const size_t used = used_memory();
  peak_memory_ = std::max(peak_memory_, used);
  return used;
}

void Vitals::describe_server(Info& info) const {
  utsname system{};
  uname(&system);
  std::error_code unknown;
  const int64_t uptime = (monotonic_now() - started_at_) / kSecond;
  info.field("redis_version", kRedisVersion);
  info.field("server_name", "baton");
  info.field("baton_version", baton_version());
  info.field("redis_mode", "standalone");
  info.field("os", fmt::format("{} {} {}", system.sysname, system.release, system.machine));
  info.field("arch_bits", 8 * sizeof(void*));
  info.field("multiplexing_api", "epoll");
  info.field("process_id", getpid());
  info.field("run_id", run_id_);
  info.field("tcp_port", config_.settings().main_port());
  info.field("server_time_usec", unix_micros());
  info.field("uptime_in_seconds", uptime);
  info.field("uptime_in_days", uptime / (int64_t{24} * 3600));
  info.field("executable", std::filesystem::read_symlink("/proc/self/exe", unknown).string());
  info.field("config_file", config_.file());
}

void Vitals::describe_memory(Info& info) {
  const size_t used = sample_memory();
  const size_t resident = resident_memory();
  byte_fields(info, "used_memory", used);
  byte_fields(info, "used_memory_rss", resident);
  byte_fields(info, "used_memory_peak", peak_memory_);
  info.field("mem_fragmentation_ratio",
             fmt::format("{:.2f}", static_cast<double>(resident) / static_cast<double>(used)));
  info.field("mem_allocator", allocator_name());
}

void Vitals::describe_cpu(Info& info) {
  rusage process{};
  rusage loop{};
  getrusage(RUSAGE_SELF, &process);
  getrusage(RUSAGE_THREAD, &loop);
  info.field("used_cpu_sys", seconds_text(process.ru_stime));
  info.field("used_cpu_user", seconds_text(process.ru_utime));
  info.field("used_cpu_sys_main_thread", seconds_text(loop.ru_stime));
  info.field("used_cpu_user_main_thread", seconds_text(loop.ru_utime));
}

}  // namespace baton

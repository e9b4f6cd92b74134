#include "server/admin/vitals.h"

#include <sys/resource.h>
#include <sys/utsname.h>
#include <unistd.h>

#include <filesystem>

#include "base/version.h"

namespace baton {
namespace {

std::string seconds_text(const timeval& time) {
  return fmt::format("{}.{:06}", time.tv_sec, time.tv_usec);
}

}  // namespace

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
  info.field("monotonic_clock", "POSIX clock_gettime");
  info.field("multiplexing_api", "epoll");
  info.field("gcc_version", fmt::format("{}.{}.{}", __GNUC__, __GNUC_MINOR__, __GNUC_PATCHLEVEL__));
  info.field("process_id", getpid());
  info.field("run_id", run_id_);
  info.field("tcp_port", config_.settings().main_port());
  info.field("server_time_usec", unix_micros());
  info.field("uptime_in_seconds", uptime);
  info.field("uptime_in_days", uptime / (int64_t{24} * 3600));
  info.field("executable", std::filesystem::read_symlink("/proc/self/exe", unknown).string());
  info.field("config_file", config_.file());
  info.field("io_threads_active", false);
}

void Vitals::describe_cpu(Info& info) {
  rusage process{};
  rusage children{};
  rusage loop{};
  getrusage(RUSAGE_SELF, &process);
  getrusage(RUSAGE_CHILDREN, &children);
  getrusage(RUSAGE_THREAD, &loop);
  info.field("used_cpu_sys", seconds_text(process.ru_stime));
  info.field("used_cpu_user", seconds_text(process.ru_utime));
  info.field("used_cpu_sys_children", seconds_text(children.ru_stime));
  info.field("used_cpu_user_children", seconds_text(children.ru_utime));
  info.field("used_cpu_sys_main_thread", seconds_text(loop.ru_stime));
  info.field("used_cpu_user_main_thread", seconds_text(loop.ru_utime));
}

}  // namespace baton

#include "ctl/loop/claim.h"

#include <sys/utsname.h>

#include <filesystem>

#include "base/text.h"
#include "ctl/loop/process.h"

namespace baton::ctl {
namespace {

constexpr std::string_view kFormat = "batonctl 1 ";

}  // namespace

Result<Claim> Claim::open(const Spec& spec, bool take_over) {
  std::error_code error;
  std::filesystem::create_directories(spec.data_dir, error);
  if (error) return fail("cannot create {}: {}", spec.data_dir, error.message());
  const std::string path = spec.data_dir + "/loop.lock";
  auto lock = take_lock(path);
  if (!lock) {
    const auto holder = holder_of(path);
    if (!holder) return lock.failure();
    return fail("another batonctl, process {}, is driving the group {}", *holder, spec.name);
  }
  utsname machine{};
  uname(&machine);
  return Claim(std::move(*lock), fmt::format("{}{}:{}\n", kFormat, machine.nodename, spec.data_dir),
               take_over);
}

Result<group::Stored> Claim::read_or_stake(const Spec& spec) {
  if (!store_) {
    group::StoreOptions options = spec.store;
    // No group can have this name.
    options.group_name += "@loop";
    auto opened = group::open_record_store(options);
    if (!opened) return opened.failure();
    store_ = std::move(*opened);
  }
  auto stored = store_->read();
  if (!stored || stored->text == owner_ || (stored->text && !take_over_)) return stored;
  return store_->swap(stored->revision, owner_);
}

std::optional<Claim::Doubt> Claim::confirm(const Spec& spec) {
  const auto stored = read_or_stake(spec);
  if (!stored) {
    // The spec may have other addresses or credentials by the next time.
    store_.reset();
    return Doubt{.reason = "the group's store is down: " + stored.message()};
  }
  take_over_ = false;
  if (stored->text == owner_) return std::nullopt;
  std::string owner = stored->text.value_or("");
  if (owner.starts_with(kFormat)) owner.erase(0, kFormat.size());
  return Doubt{.reason = fmt::format("the group {} is driven from {}. To move it here, copy "
                                     "loop.json from there, and use run --take-over",
                                     spec.name, trim(owner)),
               .is_final = true};
}

}  // namespace baton::ctl

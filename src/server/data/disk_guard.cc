#include "server/data/disk_guard.h"

namespace baton {

DiskGuard::DiskGuard(AppendOnly& append_only, Clients& clients, Gate& gate, Release& release,
                     Pauses& pauses)
    : append_only_(append_only),
      clients_(clients),
      gate_(gate),
      release_(release),
      pauses_(pauses) {
  append_only.listen([this] { review(); });
}

void DiskGuard::review() {
  // The writes that were under way have an unknown outcome, so their clients are closed, and no
  // others get past the gate.
  if (!append_only_.failure().empty() && !gate_.has_log_failure()) {
    clients_.close_unreleased(Release::Reason::kDisk);
  }
  gate_.set_log_failure(append_only_.failure());
  release_.set_barrier(Release::Reason::kDisk, append_only_.barrier());
  release_.advance();

  const auto scope = append_only_.is_full() ? Pauses::Scope::kWrites : Pauses::Scope::kNothing;
  if (pauses_.scope_of(Pauses::Owner::kDisk) != scope) pauses_.set(Pauses::Owner::kDisk, scope);
}

}  // namespace baton

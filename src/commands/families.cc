#include "commands/families.h"

#include "commands/table.h"

namespace baton {

// Each is defined at the end of the file that implements its commands.
Family string_commands();
Family counter_commands();
Family bitmap_commands();
Family bitop_commands();
Family bitfield_commands();
Family hyperloglog_commands();
Family lcs_commands();
Family key_commands();
Family expiry_commands();
Family database_commands();
Family sort_commands();
Family transfer_commands();
Family list_commands();
Family list_pop_commands();
Family hash_read_commands();
Family hash_write_commands();
Family hash_expiry_commands();
Family set_commands();
Family set_algebra_commands();
Family sorted_set_member_commands();
Family sorted_set_range_commands();
Family sorted_set_pop_commands();
Family sorted_set_algebra_commands();
Family sorted_set_sampling_commands();
Family geo_place_commands();
Family geo_search_commands();
Family stream_entry_commands();
Family stream_deletion_commands();
Family stream_read_commands();
Family stream_group_commands();
Family stream_pending_commands();
Family stream_info_commands();
Family introspection_commands(CommandTable& table);

void add_data_commands(CommandTable& table) {
  for (const auto family : {
           string_commands,
           counter_commands,
           bitmap_commands,
           bitop_commands,
           bitfield_commands,
           hyperloglog_commands,
           lcs_commands,
           key_commands,
           expiry_commands,
           database_commands,
           sort_commands,
           transfer_commands,
           list_commands,
           list_pop_commands,
           hash_read_commands,
           hash_write_commands,
           hash_expiry_commands,
           set_commands,
           set_algebra_commands,
           sorted_set_member_commands,
           sorted_set_range_commands,
           sorted_set_pop_commands,
           sorted_set_algebra_commands,
           sorted_set_sampling_commands,
           geo_place_commands,
           geo_search_commands,
           stream_entry_commands,
           stream_deletion_commands,
           stream_read_commands,
           stream_group_commands,
           stream_pending_commands,
           stream_info_commands,
       }) {
    table.add(family());
  }
  table.add(introspection_commands(table));
}

}  // namespace baton

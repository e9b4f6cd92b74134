#include "commands/families.h"

#include "commands/table.h"

namespace baton {

// Each is defined at the end of the file that implements its commands.
Family string_commands();
Family counter_commands();
Family key_commands();
Family expiry_commands();
Family database_commands();
Family introspection_commands(CommandTable& table);

void add_data_commands(CommandTable& table) {
  for (const auto family : {
           string_commands,
           counter_commands,
           key_commands,
           expiry_commands,
           database_commands,
       }) {
    table.add(family());
  }
  table.add(introspection_commands(table));
}

}  // namespace baton

#include <fmt/core.h>

#include "base/text.h"
#include "config/foreign.h"
#include "config/setting.h"
#include "config/settings.h"
#include "reference/pages.h"

namespace baton::test {
namespace {

constexpr std::string_view kIntroduction = R"(# Configuration

```sh
baton-server /etc/redis/redis.conf --port 6380     # a file, and options that override it
baton-server --check-config /etc/redis/redis.conf  # says what is wrong or has no effect
echo 'port 6380' | baton-server -                  # standard input, read after any file
```

Each directive of Redis or Valkey is a [setting](#settings), [has no effect](#directives-with-no-effect),
or [is refused](#refused-directives). An unknown one stops start-up, with its line and the nearest known name.

## The file

| Subject | Rule |
| --- | --- |
| Lines | A name and its values. Later lines override earlier ones, except that `save` lines add up. |
| Spelling | Names, keywords and units are read in any case. UTF-8 and UTF-16, byte-order marks, CRLF and tabs all work. In any other encoding a value keeps its bytes. |
| Quotes | `"..."` takes `\n`, `\"` and `\xff`. `'...'` takes only `\'`. |
| Comments | A word that starts with `#` begins one, unless it is quoted, is a directive's first value, or is a password's hash in a `user` line. |
| Sizes | `k`, `m` and `g` are powers of 1000; `kb`, `mb` and `gb` are powers of 1024. |
| `include PATH` | Reads files in place, in alphabetical order if the path has wildcards, up to 16 levels deep. A relative path starts at the latest `dir`, or else the working directory. If nothing is there, it starts beside the including file. |
| `user`, `rename-command` | See [Security](security.md). |

## At run time

`CONFIG SET` changes all the settings that it is given, or none.

`CONFIG REWRITE` saves the settings, the role and the users in the file that the server started with.

- It changes only lines that no longer hold, keeps every comment, and adds what is missing at the end.
- It replaces the file atomically, in UTF-8, with the same mode and group. The owner stays too, if the server is that
  user or root. The server must be able to write to the file's directory.
- It overrides included files and never edits them. So it fails if a user that one declares has changed.
- With an `aclfile`, users are left to `ACL SAVE`.
- In a group, the record still decides the role and the shared settings after a restart.
)";

constexpr std::string_view kIgnoredIntroduction = R"(
## Directives with no effect

The file and `CONFIG SET` accept these with any value, and the log names each one once. `CONFIG GET` shows only those
for which some value describes what Baton does, and always shows that value.

| Directives | `CONFIG GET` | Why |
| --- | --- | --- |
)";

constexpr std::string_view kRefusedIntroduction = R"(
## Refused directives

Without these the server would not be the one that was asked for, so any other value is an error.

| Directives | Accepted value | Why |
| --- | --- | --- |
)";

std::string code(std::string_view text) {
  return fmt::format("`{}`", text.empty() ? "\"\"" : text);
}

std::string code_list(std::string_view names) {
  std::vector<std::string> items;
  for (const std::string_view name : split(names, ' ')) items.push_back(code(name));
  return join(items, ", ");
}

std::string_view when_it_changes(const Setting& setting) {
  if (setting.has(Setting::kFixed)) return "no";
  if (setting.has(Setting::kProtected)) return "with `enable-protected-configs`";
  if (setting.has(Setting::kShared)) return "in a group, `GROUP SET`";
  return setting.has(Setting::kBeforeGroup) ? "until in a group" : "yes";
}

std::string settings_tables() {
  std::string text = "\n## Settings\n\n";
  text += "| Name | Values | Default | `CONFIG SET` | Meaning |\n| --- | --- | --- | --- | --- |\n";
  for (const Setting& setting : all_settings()) {
    const std::string aliases = setting.aliases.empty() ? "" : ", " + code_list(setting.aliases);
    text += fmt::format("| `{}`{} | {} | {} | {} | {} |\n", setting.name, aliases,
                        setting.type.accepts, code(setting.type.format(Settings())),
                        when_it_changes(setting), setting.summary);
  }
  return text;
}

std::string foreign_rows(ForeignDirective::Treatment treatment) {
  std::string text;
  for (const ForeignDirective& foreign : foreign_directives()) {
    if (foreign.treatment != treatment) continue;
    text += fmt::format("| {} | {} | {}. |\n", code_list(foreign.names),
                        foreign.actual ? code(*foreign.actual) : "none", foreign.reason);
  }
  return text;
}

}  // namespace

std::string configuration_page() {
  using enum ForeignDirective::Treatment;
  return fmt::format("{}{}{}{}{}{}", kIntroduction, settings_tables(), kIgnoredIntroduction,
                     foreign_rows(kIgnored), kRefusedIntroduction, foreign_rows(kRefused));
}

}  // namespace baton::test

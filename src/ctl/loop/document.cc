#include "ctl/loop/document.h"

#include <toml++/toml.h>

namespace baton::ctl {
namespace {

Item convert(std::string_view key, const toml::node& node) {
  Item item{.key = std::string(key), .line = node.source().begin.line};
  if (const auto* text = node.as_string()) {
    item.type = Item::Type::kText;
    item.text = text->get();
  } else if (const auto* integer = node.as_integer()) {
    item.type = Item::Type::kInteger;
    item.text = std::to_string(integer->get());
  } else if (const auto* boolean = node.as_boolean()) {
    item.type = Item::Type::kBoolean;
    item.text = boolean->get() ? "yes" : "no";
  } else if (const auto* list = node.as_array()) {
    item.type = Item::Type::kList;
    for (const toml::node& element : *list) item.items.push_back(convert(key, element));
  } else if (const auto* table = node.as_table()) {
    item.type = Item::Type::kTable;
    for (const auto& [name, value] : *table) item.items.push_back(convert(name.str(), value));
  }
  return item;
}

}  // namespace

Result<Item> parse_toml(const std::string& path, std::string_view text) {
  try {
    return convert("", toml::parse(text));
  } catch (const toml::parse_error& error) {
    return fail("{}:{}: {}", path, error.source().begin.line, error.description());
  }
}

}  // namespace baton::ctl

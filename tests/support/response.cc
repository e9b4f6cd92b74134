#include "support/response.h"

#include <fmt/core.h>

#include <algorithm>
#include <ostream>

#include "base/numbers.h"
#include "base/text.h"
#include "support/failure.h"

namespace baton::test {
namespace {

using Type = Response::Type;

std::string excerpt(std::string_view text) {
  constexpr size_t kLongest = 2000;
  if (text.size() <= kLongest) return quote(text);
  return fmt::format("{}... ({} bytes)", quote(text.substr(0, kLongest)), text.size());
}

bool is_text(Type type) {
  return type == Type::kStatus || type == Type::kBulk || type == Type::kVerbatim ||
         type == Type::kDouble || type == Type::kBigNumber;
}

}  // namespace

bool Response::is_aggregate() const {
  return type == Type::kArray || type == Type::kMap || type == Type::kSet || type == Type::kPush;
}

int64_t Response::integer() const {
  const auto number = parse_int(text);
  if (!number) throw Failure("expected an integer, got " + describe(*this));
  return *number;
}

const Response& Response::operator[](size_t index) const {
  if (index >= size()) throw Failure(fmt::format("no item {} in {}", index, describe(*this)));
  return items[index];
}

const Response& Response::field(std::string_view key) const {
  for (size_t i = 0; i + 1 < size(); i += 2) {
    if (items[i].text == key) return items[i + 1];
  }
  throw Failure(fmt::format("no field {} in {}", key, describe(*this)));
}

Words Response::texts() const {
  if (!is_aggregate()) throw Failure("expected an array, got " + describe(*this));
  Words result;
  for (const Response& item : items) result.push_back(item.text);
  return result;
}

bool Response::operator==(const Response& other) const = default;

std::string describe(const Response& response) {
  const char mark = static_cast<char>(response.type);
  if (response.type == Type::kNull) return response.null_of == Type::kArray ? "*nil" : "nil";
  if (response.type == Type::kInteger) return response.text;
  if (response.type == Type::kBulk) return excerpt(response.text);
  if (!response.is_aggregate()) return mark + excerpt(response.text);
  Words items;
  for (const Response& item : response.items) items.push_back(describe(item));
  const std::string inside = "[" + join(items, ", ") + "]";
  return response.type == Type::kArray ? inside : mark + inside;
}

std::ostream& operator<<(std::ostream& out, const Response& response) {
  return out << describe(response);
}

Expected::Expected(const char* text) : Expected(Kind::kText, text) {}
Expected::Expected(std::string_view text) : Expected(Kind::kText, text) {}
Expected::Expected(const std::string& text) : Expected(Kind::kText, text) {}
Expected::Expected(const Words& texts) : kind_(Kind::kList), items_(texts.begin(), texts.end()) {}
Expected::Expected(Kind kind, std::string_view text) : kind_(kind), text_(text) {}
Expected::Expected(Kind kind, std::initializer_list<Expected> items) : kind_(kind), items_(items) {}
Expected::Expected(const Expected& other) = default;
Expected& Expected::operator=(const Expected& other) = default;
Expected::~Expected() = default;

bool Expected::matches_items(std::vector<Response> items) const {
  for (const Expected& wanted : items_) {
    const auto found =
        std::ranges::find_if(items, [&](const Response& item) { return item == wanted; });
    if (found == items.end() || (kind_ == Kind::kList && found != items.begin())) return false;
    items.erase(found);
  }
  return items.empty();
}

bool operator==(const Response& response, const Expected& expected) {
  using enum Expected::Kind;
  switch (expected.kind_) {
    case kText: return is_text(response.type) && response.text == expected.text_;
    case kInteger: return response.type == Type::kInteger && response.text == expected.text_;
    case kNull: return response.type == Type::kNull;
    case kError: return response.is_error() && response.text.starts_with(expected.text_);
    case kContaining: return contains(response.text, expected.text_);
    case kList:
    case kUnordered: return response.is_aggregate() && expected.matches_items(response.items);
  }
  return false;
}

std::ostream& operator<<(std::ostream& out, const Expected& expected) {
  using enum Expected::Kind;
  switch (expected.kind_) {
    case kText: return out << excerpt(expected.text_);
    case kInteger: return out << expected.text_;
    case kNull: return out << "nil";
    case kError: return out << "an error starting " << excerpt(expected.text_);
    case kContaining: return out << "text containing " << excerpt(expected.text_);
    case kUnordered: out << "in any order "; break;
    case kList: break;
  }
  out << '[';
  for (size_t i = 0; i < expected.items_.size(); ++i) {
    out << (i > 0 ? ", " : "") << expected.items_[i];
  }
  return out << ']';
}

Expected nil() { return {Expected::Kind::kNull, ""}; }
Expected error(std::string_view start) { return {Expected::Kind::kError, start}; }
Expected containing(std::string_view part) { return {Expected::Kind::kContaining, part}; }

}  // namespace baton::test

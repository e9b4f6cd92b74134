#pragma once

#include <string>

// The text of each page under docs/ that is generated.
namespace baton::test {

std::string commands_page();
std::string configuration_page();

}  // namespace baton::test

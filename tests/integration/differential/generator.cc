#include "integration/differential/generator.h"

#include <algorithm>

#include "integration/differential/terms.h"

namespace baton::test {
namespace {

std::vector<const Generator*>& registry() {
  static std::vector<const Generator*> generators;
  return generators;
}

}  // namespace

Generator::Generator(std::string_view family, std::vector<Rule> rules, std::vector<Term> own_terms)
    : family(family), rules(std::move(rules)), terms(std::move(own_terms)) {
  for (const Term& term : common_terms()) terms.push_back(term);
  registry().push_back(this);
}

std::vector<const Generator*> Generator::all() {
  std::vector<const Generator*> generators = registry();
  std::ranges::sort(generators, {}, &Generator::family);
  return generators;
}

}  // namespace baton::test

#define DOCTEST_CONFIG_IMPLEMENT
#include <doctest/doctest.h>

#include <iostream>
#include <string>

#include "support/failure.h"

namespace baton::test {
namespace {

// Prints the logs of a test's servers if the test failed.
class LogPrinter : public doctest::IReporter {
 public:
  explicit LogPrinter(const doctest::ContextOptions& /*options*/) {
    observer().on_log = [this](const std::string& log) { logs_ += log; };
    observer().on_fault = [](const std::string& fault) { FAIL_CHECK(fault); };
  }

  void log_assert(const doctest::AssertData& data) override { failed_ |= data.m_failed; }
  void log_message(const doctest::MessageData& data) override {
    failed_ |= (data.m_severity & doctest::assertType::is_warn) == 0;
  }
  void test_case_exception(const doctest::TestCaseException& /*data*/) override { failed_ = true; }
  void test_case_reenter(const doctest::TestCaseData& /*data*/) override { finish_run(); }
  void test_case_end(const doctest::CurrentTestCaseStats& /*stats*/) override { finish_run(); }

  void report_query(const doctest::QueryData& /*data*/) override {}
  void test_run_start() override {}
  void test_run_end(const doctest::TestRunStats& /*stats*/) override {}
  void test_case_start(const doctest::TestCaseData& /*data*/) override {}
  void test_case_skipped(const doctest::TestCaseData& /*data*/) override {}
  void subcase_start(const doctest::SubcaseSignature& /*signature*/) override {}
  void subcase_end() override {}

 private:
  void finish_run() {
    if (failed_) std::cout << logs_ << std::flush;
    logs_.clear();
    failed_ = false;
  }

  std::string logs_;
  bool failed_ = false;
};

REGISTER_LISTENER("server logs", 1, LogPrinter);

}  // namespace
}  // namespace baton::test

int main(int argc, char** argv) { return doctest::Context(argc, argv).run(); }

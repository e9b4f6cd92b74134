#include <CLI/CLI.hpp>
#include <cstdio>

#include "base/text.h"
#include "base/version.h"
#include "ctl/console.h"
#include "ctl/loop/loop.h"
#include "ctl/moves/migrate.h"
#include "ctl/moves/switchover.h"
#include "ctl/status/report.h"

namespace baton::ctl {
namespace {

constexpr int kFailed = 1;
constexpr int kBadUsage = 2;

constexpr const char* kExamples = R"(Examples:
  batonctl -p 7001 status --watch
  batonctl -p 7001 switchover --to 127.0.0.1:7002
  batonctl -p 7001 migrate --from 127.0.0.1:6379 --dry-run
  batonctl run conf/group.toml

batonctl SUBCOMMAND --help says more.)";

// The command line, and what each subcommand does with it.
class Program {
 public:
  Program() {
    app_.set_help_flag("--help", "Show this help");
    app_.set_version_flag("--version", fmt::format("batonctl {}", baton_version()),
                          "Show the version");
    app_.require_subcommand(0, 1)->fallthrough();
    app_.get_formatter()->column_width(28);
    add_connection_options();
    add_tls_options();
    add_status();
    add_switchover();
    add_migrate();
    add_run();
    add_stop();
    app_.footer(kExamples);
  }

  int run(int count, char** arguments) {
    try {
      app_.parse(count, arguments);
    } catch (const CLI::Success& request) {
      return app_.exit(request);
    } catch (const CLI::ParseError& error) {
      return complain(fmt::format("{}. See batonctl --help", error.what()), kBadUsage);
    }
    if (!action_) {
      fmt::print(stderr, "{}", app_.help());
      return kBadUsage;
    }
    auto outcome = prepare_access();
    if (outcome) outcome = action_();
    return outcome ? 0 : complain(outcome.message(), kFailed);
  }

 private:
  static int complain(std::string_view cause, int status) {
    if (is_terminal()) show_progress("");
    fmt::print(stderr, "batonctl: {}\n", printable(cause));
    return status;
  }

  CLI::App& add_command(const char* name, const char* summary, const char* details,
                        std::function<Result<>()> action) {
    return *app_.add_subcommand(name, summary)
                ->footer(fmt::format("{}\n\nThe options of batonctl --help apply too.", details))
                ->callback([this, action = std::move(action)] { action_ = action; });
  }

  static CLI::Option* add_endpoint(CLI::App& command, const char* name, auto& endpoint,
                                   const char* summary) {
    const auto take = [name, &endpoint](const std::string& text) {
      const auto parsed = parse_endpoint(text);
      if (!parsed) throw CLI::ValidationError(name, parsed.message());
      endpoint = *parsed;
    };
    return command.add_option_function<std::string>(name, take, summary)->option_text("HOST:PORT");
  }

  void add_timeout(CLI::App& command) {
    command.add_option("--timeout", timeout_seconds_, "The longest wait for a replica (60)")
        ->check(CLI::Range(1, 1'000'000))
        ->option_text("SECONDS");
  }

  void add_connection_options() {
    app_.option_defaults()->group("Connection, as for redis-cli");
    app_.add_option("-h", server_.host, "Any node's host (127.0.0.1)")->option_text("HOST");
    app_.add_option("-p", server_.port, "Its port (6379)")
        ->check(CLI::Range(1, UINT16_MAX))
        ->option_text("PORT");
    app_.add_option("-a,--pass", access_.password, "The password. REDISCLI_AUTH is safer")
        ->envname("REDISCLI_AUTH")
        ->option_text("PASSWORD");
    app_.add_option("--user", access_.user, "The ACL user")->option_text("NAME");
  }

  void add_tls_options() {
    CLI::Option* tls = app_.add_flag("--tls", use_tls_, "Connect with TLS");
    const auto add = [&](const char* name, std::string& value, const char* kind, const char* text) {
      return app_.add_option(name, value, text)->needs(tls)->option_text(kind);
    };
    add("--cacert", tls_.tls_ca_cert_file, "FILE", "The authority to trust (the system's)")
        ->check(CLI::ExistingFile);
    add("--cacertdir", tls_.tls_ca_cert_dir, "DIR", "A directory of such authorities");
    add("--cert", tls_.tls_cert_file, "FILE", "The client certificate")->check(CLI::ExistingFile);
    add("--key", tls_.tls_key_file, "FILE", "Its private key")->check(CLI::ExistingFile);
    add("--sni", tls_client_.server_name, "HOST", "The server name to send");
    add("--tls-ciphers", tls_.tls_ciphers, "LIST", "The ciphers for TLS 1.2");
    add("--tls-ciphersuites", tls_.tls_ciphersuites, "LIST", "The cipher suites for TLS 1.3");
    app_.add_flag("--insecure", tls_client_.trusts_anyone, "Accept any certificate");
    app_.option_defaults()->group("Options");
  }

  Result<> prepare_access() {
    if (!use_tls_) return {};
    if (tls_.tls_ca_cert_file.empty() && tls_.tls_ca_cert_dir.empty()) {
      tls_.tls_ca_cert_dir = "/etc/ssl/certs";
    }
    const auto context = io::TlsContext::for_client(tls_, tls_client_);
    if (!context) return context.failure();
    access_.tls = *context;
    return {};
  }

  void add_status() {
    CLI::App& command = add_command(
        "status", "Show every node, and whether a failover would be safe",
        "Starts from any node of a group or of plain replication, Redis and Valkey included.",
        [this] { return show_status(server_, access_, status_); });
    command.add_flag("--watch", status_.watch, "Show it again every second");
    command.add_flag("--json", status_.json, "Write JSON, on one line");
  }

  void add_switchover() {
    CLI::App& command = add_command(
        "switchover", "Move the primary role to a replica, losing nothing",
        "Waits until the replica is close behind, runs FAILOVER, and prints the pause. Outside a\n"
        "group it also re-points the other replicas, and saves each role with CONFIG REWRITE.",
        [this] {
          switchover_.timeout = timeout_seconds_ * kSecond;
          return switch_over(server_, access_, switchover_);
        });
    add_endpoint(command, "--to", switchover_.to, "The new primary (the fittest replica)");
    add_timeout(command);
  }

  void add_migrate() {
    CLI::App& command = add_command(
        "migrate", "Take over from a running Redis or Valkey",
        "Attaches the empty Baton that -h and -p name, checks that the data agrees, and hands\n"
        "over. The old server stays as a replica, so that switchover can go back to it.",
        [this] {
          Access& from = migrate_.from_access;
          if (from.user.empty() && from.password.empty()) from = access_;
          from.tls = access_.tls;
          // A busy server can stall for long while it forks.
          from.timeout = migrate_.timeout = timeout_seconds_ * kSecond;
          return migrate(server_, access_, migrate_);
        });
    add_endpoint(command, "--from", migrate_.from, "The old server (required)")->required();
    command.add_option("--from-user", migrate_.from_access.user, "Its user, if not --user")
        ->option_text("NAME");
    command
        .add_option("--from-pass", migrate_.from_access.password,
                    "Its password, if not -a. BATONCTL_FROM_AUTH is safer")
        ->envname("BATONCTL_FROM_AUTH")
        ->option_text("PASSWORD");
    command.add_flag("--dry-run", migrate_.dry_run, "Only report what would block it");
    command.add_option("--sample", migrate_.sample, "Keys to compare in each database (1000)")
        ->check(CLI::Range(1, INT32_MAX))
        ->option_text("COUNT");
    add_timeout(command);
  }

  void add_spec(CLI::App& command) {
    command.add_option("SPEC.toml", loop_.spec_path, "The group's spec")
        ->required()
        ->option_text(" ");
  }

  void add_run() {
    CLI::App& command = add_command(
        "run", "Keep a group as a spec file describes it",
        "Starts, restarts, upgrades, scales and replaces members, and reads the file again when\n"
        "it changes. Members outlive this program, which adopts them when it starts again.",
        [this] { return run_loop(access_, loop_); });
    add_spec(command);
    command.add_flag("--until-ready", loop_.until_ready,
                     "End once the group matches, or has halted");
    command.add_flag("--check", loop_.check, "Only check the spec");
    command.add_flag("--force", loop_.force, "Go on upgrading past unhealthy members");
    command.add_flag("--take-over", loop_.take_over, "Take the group from a loop elsewhere");
  }

  void add_stop() {
    add_spec(add_command("stop", "Stop the members that run has started",
                         "They keep their data, and run starts them again. End that loop first.",
                         [this] { return stop_group(access_, loop_.spec_path); }));
  }

  CLI::App app_{"See, upgrade, scale and heal a Baton group.", "batonctl"};
  std::function<Result<>()> action_;

  io::Endpoint server_{.host = "127.0.0.1", .port = 6379};
  Access access_;
  bool use_tls_ = false;
  io::TlsSettings tls_;
  io::TlsContext::ClientOptions tls_client_;
  int timeout_seconds_ = 60;

  StatusOptions status_;
  SwitchoverOptions switchover_;
  MigrateOptions migrate_{.sample = 1000};
  LoopOptions loop_;
};

}  // namespace
}  // namespace baton::ctl

int main(int argc, char** argv) { return baton::ctl::Program().run(argc, argv); }

"""Tests of what the scripts install, ask and skip. Usage: python3 tests/scripts/test_scripts.py

Each test runs a copy of the scripts on a made-up system. Its PATH holds only a few real shell utilities and fakes
that log their calls, so nothing is installed, compiled or downloaded.
"""

import os
import pty
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[2]
COPIED_FOLDERS = [".cargo", ".ci", "scripts"]
COPIED_FILES = ["Cargo.lock", "package.json", "package-lock.json", "tests/peers/requirements.txt"]

# The system's own, so that on macOS the scripts meet bash 3.2 and BSD's tools.
UTILITIES = [
    "bash",
    "cat",
    "cksum",
    "cp",
    "cut",
    "dirname",
    "env",
    "grep",
    "ln",
    "mkdir",
    "mktemp",
    "rm",
    "sed",
    "tar",
    "touch",
    "tr",
]

BINDGEN_VERSION = re.search(r'name = "wasm-bindgen"\nversion = "(.*)"', (PROJECT / "Cargo.lock").read_text())[1]

# What each fake does after it has logged its call.
FAKES = {
    "actionlint": "",
    "cargo": "",
    "chromedriver": "",
    "chromium": "",
    "curl": "exit 1",
    "eslint": "",
    "id": "echo 1000",
    "node": 'case "$*" in *executablePath*) command -v chromium >/dev/null ;; esac',
    "npm": "",
    "pip": "",
    "python3": 'if [ "$2" = venv ]; then mkdir -p "$3/bin"; cp "$(command -v pip)" "$3/bin"; fi',
    "ruff": "",
    "rustc": 'echo "$HOME/sysroot"',
    "shellcheck": "",
    "socat": "",
    "sudo": '"$@"',
    "trunk": "echo trunk 0.21.14",
    "tsc": "",
    "umockdev-run": "",
    "wasm-bindgen": f"echo wasm-bindgen {BINDGEN_VERSION}",
}
FAKES_BY_SYSTEM = {
    "debian": {"uname": "echo Linux", "apt-get": "", "dpkg-query": "exit 1"},
    "fedora": {"uname": "echo Linux", "dnf": ""},
    "macos": {"uname": "echo Darwin", "brew": ""},
    "other": {"uname": "echo Linux"},
}

QUESTION = "Go ahead? [y/N]"
INSTALL_SOCAT = "apt-get install -yq --no-install-recommends socat"


class FakeSystem:
    """A checkout on a system that has every tool but those in `without`, used by someone who is not root."""

    def __init__(self, test, family="debian", without=()):
        # The space shows up a path that a script does not quote.
        self.home = Path(tempfile.mkdtemp(prefix="meterscope scripts "))
        test.addCleanup(shutil.rmtree, self.home)
        self.checkout = self.home / "checkout"
        self.bin = self.home / "bin"
        self.log = self.home / "calls.log"
        self.log.touch()
        self.environment = {"HOME": str(self.home), "PATH": str(self.bin)}

        self.copy_project()
        self.bin.mkdir()
        for name in UTILITIES:
            (self.bin / name).symlink_to(shutil.which(name, path="/usr/bin:/bin") or shutil.which(name))
        for name, body in {**FAKES, **FAKES_BY_SYSTEM[family]}.items():
            if name not in without:
                self.fake(name, body)
        if "wasm target" not in without:
            (self.home / "sysroot/lib/rustlib/wasm32-unknown-unknown").mkdir(parents=True)

    def copy_project(self):
        for name in COPIED_FOLDERS:
            shutil.copytree(PROJECT / name, self.checkout / name)
        for name in COPIED_FILES:
            (self.checkout / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(PROJECT / name, self.checkout / name)
        # scripts/test gets a fake build script, as the real one would look for files that the fake tools never write.
        shutil.copy(self.checkout / "scripts/build", self.checkout / "scripts/real-build")
        self.write_fake(self.checkout / "scripts/build", "")

    def write_fake(self, file, body):
        file.write_text(f'#!/bin/sh\necho "{file.name} $*" >>"$HOME/calls.log"\n{body}\n')
        file.chmod(0o755)

    def fake(self, name, body):
        assert name not in UTILITIES, "this would write through the link to the real program"
        self.write_fake(self.bin / name, body)

    def add_corpus(self):
        corpus = self.home / "shared/corpus"
        corpus.mkdir(parents=True)
        (corpus / "wired.jsonl").touch()

    def run(self, command, typed=None):
        """Runs a script: on a terminal at which the user types `typed`, or else with no terminal."""
        if typed is None:
            return self.run_with_input(command, subprocess.DEVNULL)

        keyboard, terminal = pty.openpty()
        try:
            os.write(keyboard, typed.encode())
            return self.run_with_input(command, terminal)
        finally:
            os.close(keyboard)
            os.close(terminal)

    def run_with_input(self, command, stdin):
        options = {"cwd": self.checkout, "env": self.environment, "capture_output": True, "text": True}
        return subprocess.run(command.split(), stdin=stdin, timeout=120, check=False, **options)

    def calls(self, program=None):
        lines = self.log.read_text().splitlines()
        return [line for line in lines if program in (None, line.split()[0])]

    def has_called(self, text):
        return any(text in call for call in self.calls())


def skipped(result):
    """The lines of the list with which scripts/test ends."""
    _, _, items = result.stderr.partition("== SKIPPED\n")
    return items.splitlines()


class Asking(unittest.TestCase):
    def test_a_user_who_agrees_gets_the_package_through_sudo(self):
        system = FakeSystem(self, without=["socat"])
        result = system.run("scripts/test e2e", typed="y\n")
        self.assertIn(f"sudo apt-get install socat\n{QUESTION}", result.stderr)
        self.assertIn(f"sudo env DEBIAN_FRONTEND=noninteractive {INSTALL_SOCAT}", system.calls())
        self.assertEqual(skipped(result), [])

    def test_any_other_answer_installs_nothing(self):
        end_of_input = "\x04"
        for typed in ["n\n", "\n", "yesterday\n", end_of_input]:
            with self.subTest(typed):
                system = FakeSystem(self, without=["socat"])
                result = system.run("scripts/test e2e", typed=typed)
                self.assertEqual(result.returncode, 0)
                self.assertEqual(system.calls("sudo") + system.calls("apt-get"), [])
                self.assertIn("sudo apt-get install socat", skipped(result)[0])

    def test_with_no_terminal_the_command_is_only_named(self):
        system = FakeSystem(self, without=["socat"])
        result = system.run("scripts/test e2e")
        self.assertNotIn(QUESTION, result.stderr)
        self.assertEqual(system.calls("sudo") + system.calls("apt-get"), [])
        self.assertIn("socat is missing. Install it with: sudo apt-get install socat", skipped(result)[0])

    def test_root_is_not_asked_and_needs_no_sudo(self):
        system = FakeSystem(self, without=["socat"])
        system.fake("id", "echo 0")
        result = system.run("scripts/test e2e")
        self.assertNotIn(QUESTION, result.stderr)
        self.assertEqual(system.calls("apt-get"), ["apt-get update -q", INSTALL_SOCAT])
        self.assertEqual(system.calls("sudo"), [])

    def test_ci_is_not_asked(self):
        system = FakeSystem(self, without=["socat"])
        system.environment["CI"] = "true"
        result = system.run("scripts/test e2e")
        self.assertNotIn(QUESTION, result.stderr)
        self.assertIn(f"sudo env DEBIAN_FRONTEND=noninteractive {INSTALL_SOCAT}", system.calls())

    def test_a_tool_that_two_parts_need_is_asked_for_once_before_either_runs(self):
        system = FakeSystem(self, without=["chromium"])
        result = system.run("scripts/test crates browser e2e", typed="n\nn\n")
        self.assertEqual(result.stderr.count(QUESTION), 1)
        self.assertLess(result.stderr.index(QUESTION), result.stderr.index("== Codec, bus and spreadsheet worker"))

    def test_packages_that_are_installed_are_left_out(self):
        system = FakeSystem(self, without=["chromium"])
        system.fake("dpkg-query", 'case "$*" in *fonts-*) echo install ok installed ;; esac')
        result = system.run("scripts/test browser")
        self.assertTrue(skipped(result)[0].endswith("sudo apt-get install chromium"))

    def test_an_installation_that_fails_leaves_the_tool_missing(self):
        system = FakeSystem(self, without=["socat"])
        system.fake("apt-get", '[ "$1" = update ]')
        result = system.run("scripts/test e2e", typed="y\n")
        self.assertIn("socat is missing", skipped(result)[0])

    def test_building_and_serving_stop_at_a_refusal(self):
        for script in ["scripts/real-build", "scripts/serve"]:
            with self.subTest(script):
                system = FakeSystem(self, without=["wasm target"])
                result = system.run(script, typed="n\n")
                self.assertEqual(result.returncode, 1)
                self.assertRegex(result.stderr, "Error: Rust's wasm32.* sudo apt-get install rustc-web")
                self.assertEqual(system.calls("sudo") + system.calls("trunk"), [])


class OtherSystems(unittest.TestCase):
    def assert_advice(self, family, advice_by_tool):
        for tool, advice in advice_by_tool.items():
            with self.subTest(tool):
                system = FakeSystem(self, family, without=[tool])
                # Not even where apt-get would be run unasked is another package manager run.
                system.environment["CI"] = "true"
                result = system.run("scripts/test")
                self.assertEqual(result.returncode, 0, result.stderr)
                self.assertTrue(any(line.endswith(advice) for line in skipped(result)), result.stderr)
                self.assertNotIn("apt-get", result.stderr)
                self.assertEqual(system.calls("sudo") + system.calls("dnf") + system.calls("brew"), [])

    def test_fedora(self):
        advice = {
            "chromedriver": "sudo dnf install chromedriver",
            "chromium": "sudo dnf install chromium",
            "node": "sudo dnf install nodejs npm",
            "python3": "sudo dnf install python3",
            "socat": "sudo dnf install socat",
            "umockdev-run": "sudo dnf install umockdev",
            "wasm target": "sudo dnf install rust-std-static-wasm32-unknown-unknown",
        }
        self.assert_advice("fedora", advice)

    def test_macos(self):
        advice = {
            "actionlint": "brew install actionlint",
            "chromedriver": "brew install --cask chromedriver",
            "chromium": "brew install --cask google-chrome",
            "node": "brew install node",
            "python3": "brew install python",
            "umockdev-run": "It exists only for Linux.",
        }
        self.assert_advice("macos", advice)

    def test_an_unknown_system(self):
        self.assert_advice("other", {"socat": "Install it with your system's package manager."})


class PartsAndSkipping(unittest.TestCase):
    def test_with_everything_there_all_parts_run_and_nothing_is_skipped(self):
        system = FakeSystem(self)
        system.add_corpus()
        result = system.run(".ci/run")
        self.assertEqual(result.returncode, 0, result.stderr)
        self.assertNotIn("SKIPPED", result.stderr)
        self.assertIn("cargo test --locked --lib --tests -- --include-ignored --skip libreoffice::", system.calls())
        for call in ["cargo fmt --all", "--no-default-features", "cargo doc", "--bin meterscope", "tests/e2e/"]:
            self.assertTrue(system.has_called(call), call)

    def test_the_crates_need_no_node_browser_or_wasm_target(self):
        system = FakeSystem(self, without=["node", "npm", "chromium", "wasm target", "trunk", "wasm-bindgen"])
        system.add_corpus()
        result = system.run("scripts/test --require-tools crates")
        self.assertEqual(result.returncode, 0, result.stderr)
        packages = [call.split()[-1].split("==")[0] for call in system.calls("pip")]
        self.assertEqual(packages, ["gurux-dlms", "pymodbus"])
        self.assertEqual({call.split()[0] for call in system.calls()}, {"cargo", "pip", "python3"})

    def test_nothing_is_installed_twice(self):
        system = FakeSystem(self)
        system.run("scripts/test")
        self.assertNotIn("Installing", system.run("scripts/test").stderr)

    def test_the_crates_run_without_python_and_the_corpus(self):
        system = FakeSystem(self, without=["python3"])
        result = system.run("scripts/test crates")
        self.assertEqual(result.returncode, 0)
        self.assertTrue(system.has_called("--skip libreoffice:: --skip corpus:: --skip peer::"))
        self.assertRegex("\n".join(skipped(result)), "real telegrams: There is no corpus.*\n.*Gurux: Python")

    def test_without_umockdev_the_site_is_still_tested(self):
        system = FakeSystem(self, without=["umockdev-run"])
        system.fake("node", 'case "$*" in *tests/e2e*) echo "A test: it skipped itself" >>"$METERSCOPE_SKIP_LIST"; esac')
        result = system.run("scripts/test e2e")
        self.assertRegex("\n".join(skipped(result)), "serial port: umockdev is missing.*\n- A test: it skipped itself")

    def test_a_part_can_be_skipped_whole(self):
        result = FakeSystem(self, without=["node"]).run("scripts/test browser")
        self.assertEqual(result.returncode, 0, result.stderr)
        self.assertIn("The tests in the browser: Node.js", skipped(result)[0])

    def test_a_failing_step_fails_the_run_and_the_list_still_follows(self):
        system = FakeSystem(self, without=["actionlint"])
        system.fake("eslint", "exit 3")
        result = system.run("scripts/test lint")
        self.assertEqual(result.returncode, 3)
        self.assertEqual(system.calls("tsc"), [])
        self.assertIn("actionlint is missing", skipped(result)[0])

    def test_ci_fails_for_any_missing_tool_before_a_test_has_run(self):
        for tool in ["actionlint", "chromedriver", "chromium", "node", "python3", "socat", "umockdev-run"]:
            with self.subTest(tool):
                system = FakeSystem(self, without=[tool])
                system.add_corpus()
                result = system.run(".ci/run")
                self.assertEqual(result.returncode, 1)
                self.assertRegex(result.stderr, "Error: .* is missing")
                self.assertFalse(system.has_called("cargo test"))

    def test_a_required_corpus_must_be_there(self):
        for command in ["scripts/test --require-corpus", "scripts/test crates --require-corpus", ".ci/run"]:
            result = FakeSystem(self).run(command)
            self.assertEqual(result.returncode, 1)
            self.assertIn("The corpus is missing", result.stderr)

    def test_compiling_leptos_for_the_crates_is_an_error(self):
        system = FakeSystem(self)
        system.fake("cargo", """echo '{"target":{"name":"leptos"}}'""")
        result = system.run("scripts/test crates")
        self.assertEqual(result.returncode, 1)
        self.assertIn("compiles Leptos", result.stderr)

    def test_an_unknown_part_is_refused(self):
        system = FakeSystem(self)
        result = system.run("scripts/test lnit")
        self.assertEqual(result.returncode, 1)
        self.assertIn("Usage: scripts/test", result.stderr)
        self.assertEqual(system.calls(), [])

    def test_trunk_gets_the_flags_with_each_path_whole(self):
        system = FakeSystem(self)
        system.fake("trunk", 'echo trunk 0.21.14; printf %s "$CARGO_ENCODED_RUSTFLAGS" >"$HOME/flags"')
        system.run("scripts/serve")
        flags = (system.home / "flags").read_text().split("\x1f")
        self.assertIn("--cfg=web_sys_unstable_apis", flags)
        self.assertEqual(flags[-1], f"--remap-path-prefix={system.home}/sysroot=rust")


if __name__ == "__main__":
    unittest.main()

# make               builds target/release/liblockless.so
# make demo          builds an example firmware with the plugin and shows its warning
# make test          runs all tests
# make lint          checks formatting and runs the linters
# make case-studies  measures the examples and prints the table as Markdown
# make setup         only installs what the tests need
#
# Each first installs the system packages that it lacks. LLVM_CONFIG picks the Clang.

LLVM_CONFIG ?= llvm-config-19
export LLVM_CONFIG

CARGO_TARGET_DIR ?= target
export CARGO_TARGET_DIR

.PHONY: all demo test lint case-studies setup clean

all:
	@tools/setup.sh build
	cargo build --release --locked

# The plugin speaks only while a file compiles, so the firmware is always rebuilt.
demo: all
	@tools/setup.sh firmware
	$(MAKE) --always-make -C examples/rgb-led \
		LOCKLESS="$(abspath $(CARGO_TARGET_DIR))/release/liblockless.so"

test: setup
	cargo test --release --locked --no-fail-fast

lint:
	@tools/setup.sh lint
	tools/lint.sh

case-studies:
	@tools/setup.sh firmware
	@cargo bench --locked --quiet --bench case_studies

setup:
	@tools/setup.sh test

clean:
	cargo clean
	rm -rf examples/*/build

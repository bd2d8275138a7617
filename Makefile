# `make demo` maps the demo site; `make test` runs the tests. Each installs what it lacks, on Debian or Ubuntu.

DEMO := scenarios/demo/valley.toml
# The tests on real data are reported as ignored unless this folder is there.
GEODATA := $(or $(YAMABIKO_GEODATA),../shared/geodata)
# Debian's packages, as `.ci/install` takes them. docs/install.md says what each is for.
TO_BUILD := build-essential pkg-config:pkg-config libgdal-dev
FONT := fonts-noto-cjk
TO_TEST := parallel poppler-utils python3:python3
DESKTOP := qgis python3-qgis python3-qgis-common python3-gdal xvfb xauth chromium:chromium libreoffice-writer
TO_LINT := node:nodejs npm:npm shellcheck:shellcheck python3-venv
TO_PACK := gcc-mingw-w64-x86-64 mingw-w64-tools python3-pip python3-pefile npm:npm wine wine64 poppler-utils
TO_BENCH := gdal-bin time
TEST := cargo test --locked -- $(if $(wildcard $(GEODATA)),--include-ignored)

.PHONY: demo setup test quick-test dist lint bench fuzz office-files

# The tests reuse this build. `cargo install --locked --path .` gives a somewhat faster program.
demo: setup
	cargo run --locked -- run $(DEMO) --out out
	cargo run --locked --quiet -- plan $(DEMO) --out out

setup:
	@command -v cargo > /dev/null || { echo "Rust is missing. Install it from https://rustup.rs, and try again." >&2; exit 1; }
	@.ci/install $(TO_BUILD) $(FONT)

test: setup
	@.ci/install $(TO_TEST) $(DESKTOP)
	$(TEST)

# All but the tests that need QGIS, a browser or an office suite.
quick-test: setup
	@.ci/install $(TO_TEST)
	$(TEST) --skip desktop::

# Builds the Windows package and the QGIS plugin into dist, and tests them under Wine.
dist: setup
	@.ci/install $(TO_PACK)
	/usr/bin/python3 packaging/windows.py
	/usr/bin/python3 packaging/plugin.py dist/yamabiko-qgis.zip target/windows/yamabiko
	cargo build --locked
	/usr/bin/python3 tests/windows/under_wine.py target/debug/yamabiko

# For the JavaScript, Python and shell; `.ci/run` also has rustfmt and clippy.
lint:
	@.ci/install $(TO_LINT)
	shellcheck .ci/run .ci/install
	test -x target/lint/bin/mypy || (/usr/bin/python3 -m venv target/lint && target/lint/bin/pip install --quiet ruff==0.14.0 mypy==1.18.2)
	target/lint/bin/ruff check --no-cache --config .ci/ruff.toml qgis packaging tests
	target/lint/bin/ruff format --no-cache --config .ci/ruff.toml --check qgis packaging tests
	target/lint/bin/mypy --config-file .ci/mypy.ini qgis/yamabiko packaging
	test -d .ci/node_modules || npm ci --prefix .ci --silent
	.ci/node_modules/.bin/eslint --config .ci/eslint.config.mjs src/output/templates/report.js
	.ci/node_modules/.bin/tsc --noEmit --allowJs --checkJs --strict --target es2022 src/output/templates/report.js

# Writes tests/office/files anew, with the programs that offices use.
office-files:
	@.ci/install python3-venv gdal-bin
	/usr/bin/python3 -m venv target/office
	target/office/bin/pip install --quiet ezdxf openpyxl 'laspy[lazrs]'
	target/office/bin/python tests/office/write.py

# ARGS="--help" lists the options.
bench: setup
	@.ci/install $(TO_BENCH)
	cargo bench --locked --bench speed -- $(ARGS)

# Fuzzes one parser: scenario, table, rows, gsi, dxf, kml, lem, xyz or landxml. What fails is left in fuzz/artifacts.
PARSER ?= scenario
SECONDS ?= 300
COVERAGE := -Cpasses=sancov-module $(addprefix -Cllvm-args=-sanitizer-coverage-,level=4 inline-8bit-counters pc-table trace-compares)
SEEDS_scenario := scenarios
SEEDS_rows := fuzz/seeds/table
HOST = $(shell rustc --print host-tuple)
fuzz: setup
	RUSTFLAGS="--cfg fuzzing $(COVERAGE)" cargo build --manifest-path fuzz/Cargo.toml --target $(HOST)
	mkdir -p fuzz/corpus/$(PARSER) fuzz/artifacts
	PARSER=$(PARSER) fuzz/target/$(HOST)/debug/parsers -max_total_time=$(SECONDS) -max_len=4096 -timeout=20 \
		-artifact_prefix=fuzz/artifacts/ fuzz/corpus/$(PARSER) $(or $(SEEDS_$(PARSER)),fuzz/seeds/$(PARSER))

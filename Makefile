# `make demo` maps the demo site; `make test` runs the tests. Each installs what it lacks, on Debian or Ubuntu.

DEMO := scenarios/demo/valley.toml
# The tests on real data are reported as ignored unless this folder is there.
GEODATA := $(or $(YAMABIKO_GEODATA),../shared/geodata)
# A command or file that shows a package to be there, and after the colon the package.
TO_BUILD := cc:build-essential pkg-config:pkg-config gdal-config:libgdal-dev
FONT := /usr/share/fonts/opentype/noto/NotoSansCJK-Regular.ttc:fonts-noto-cjk
TO_TEST := parallel:parallel pdftotext:poppler-utils chromium:chromium /usr/lib/libreoffice/program/libswlo.so:libreoffice-writer
TO_TEST += /usr/lib/python3/dist-packages/qgis:python3-qgis qgis:qgis /usr/share/qgis/python/plugins/processing:python3-qgis-common Xvfb:xvfb xauth:xauth
TO_LINT := node:nodejs npm:npm shellcheck:shellcheck /usr/share/doc/python3-venv:python3-venv
TO_PACK := x86_64-w64-mingw32-gcc:gcc-mingw-w64-x86-64 gendef:mingw-w64-tools /usr/lib/python3/dist-packages/pip:python3-pip npm:npm
TO_PACK += /usr/lib/python3/dist-packages/pefile.py:python3-pefile wine:wine /usr/lib/wine/wine64:wine64 pdftotext:poppler-utils
TO_BENCH := gdal_viewshed:gdal-bin /usr/bin/time:time

.PHONY: demo setup test dist lint bench fuzz office-files

demo: setup
	cargo run --release --locked -- run $(DEMO) --out out
	cargo run --release --locked --quiet -- plan $(DEMO) --out out

setup:
	@.ci/install $(TO_BUILD) $(FONT)

test:
	@.ci/install $(TO_BUILD) $(FONT) $(TO_TEST)
	cargo test --locked -- $(if $(wildcard $(GEODATA)),--include-ignored)

# Builds the Windows package and the QGIS plugin into dist, and tests them under Wine.
dist:
	@.ci/install $(TO_BUILD) $(FONT) $(TO_PACK)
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
	@.ci/install /usr/share/doc/python3-venv:python3-venv ogr2ogr:gdal-bin
	/usr/bin/python3 -m venv target/office
	target/office/bin/pip install --quiet ezdxf openpyxl 'laspy[lazrs]'
	target/office/bin/python tests/office/write.py

# ARGS="--help" lists the options.
bench:
	@.ci/install $(TO_BUILD) $(TO_BENCH)
	cargo bench --locked --bench speed -- $(ARGS)

# Fuzzes one parser: scenario, table, rows, gsi, dxf, kml, lem, xyz or landxml. What fails is left in fuzz/artifacts.
PARSER ?= scenario
SECONDS ?= 300
COVERAGE := -Cpasses=sancov-module $(addprefix -Cllvm-args=-sanitizer-coverage-,level=4 inline-8bit-counters pc-table trace-compares)
SEEDS_scenario := scenarios
SEEDS_rows := fuzz/seeds/table
HOST = $(shell rustc --print host-tuple)
fuzz:
	@.ci/install $(TO_BUILD)
	RUSTFLAGS="--cfg fuzzing $(COVERAGE)" cargo build --manifest-path fuzz/Cargo.toml --target $(HOST)
	mkdir -p fuzz/corpus/$(PARSER) fuzz/artifacts
	PARSER=$(PARSER) fuzz/target/$(HOST)/debug/parsers -max_total_time=$(SECONDS) -max_len=4096 -timeout=20 \
		-artifact_prefix=fuzz/artifacts/ fuzz/corpus/$(PARSER) $(or $(SEEDS_$(PARSER)),fuzz/seeds/$(PARSER))

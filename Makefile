# make [demo] | paper | study STUDY=NAME | headlines | mind-readings | test | test-slow | test-cluster | lint | docs | bench
#
# MIRROR=DIR names a folder with the paper's datasets, and MIND_ZIP=FILE your copy of MIND.
# ARGS is passed on to the tool that runs.
# PYTHON names the Python for .venv. Without it, .venv keeps its own if that is suitable.
PYTHON ?= $(shell "$(VENV)/bin/python" scripts/make_venv.py 2> /dev/null \
	&& echo "$(VENV)/bin/python" || echo python3)
CORES ?= all
VENV ?= .venv
ARGS =
export MIRROR MIND_ZIP

# Through `python -m`, because a script's #! line cannot hold a path with spaces.
RUN = "$(VENV)/bin/python" -m
SNAKEMAKE = PYTHONPATH="workflow/plugins$${PYTHONPATH:+:$$PYTHONPATH}" \
	$(RUN) snakemake $(STUDY) --logger brief --cores $(CORES)
IS_DRY = $(filter -n --dry-run --dryrun,$(ARGS))
READY = $(VENV)/.installed

.PHONY: always demo paper study headlines mind-readings test test-slow test-cluster lint docs bench

demo: STUDY = demo
paper: STUDY = paper
mind-readings: STUDY = results/mind-readings.txt

# Downloads go first, so that missing data stops the run at once.
demo paper study: $(READY)
	$(if $(STUDY),,$(error Name a study from config.yaml: make study STUDY=NAME))
	@$(if $(filter demo,$(STUDY)),,$(SNAKEMAKE) $(ARGS) --until download)
	@$(SNAKEMAKE) $(ARGS)
	@$(if $(IS_DRY),,cd results/$(STUDY) 2> /dev/null || exit 0; \
		test -f report.html || exit 0; cat findings.txt; echo "The report is results/$(STUDY)/report.html")

# The README's figures: the study prints its own, and the benchmarks the rest, on the study's graphs.
headlines: paper
	$(if $(IS_DRY),,MIRROR=results/_jobs/download $(RUN) benchmarks headlines slashdot)

mind-readings: $(READY)
	@$(SNAKEMAKE) $(ARGS)
	@$(if $(IS_DRY),,cat $(STUDY))

test: $(READY)
	$(RUN) pytest -n auto --dist loadfile -m "not slow and not cluster" $(ARGS)

test-slow: $(READY)
	$(RUN) pytest -m slow $(ARGS)

test-cluster: $(READY)
	$(RUN) pytest -m cluster $(ARGS)

lint: $(READY)
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy

# Built afresh, so that no old page stays and every link is checked. Any warning fails the build.
docs: $(READY)
	rm -rf site build/docs jupyter_execute
	$(RUN) sphinx --quiet --fail-on-warning \
		--conf-dir docs/sphinx --doctree-dir build/docs . site $(ARGS)
	@echo "The manual is site/index.html"

bench: $(READY)
	$(RUN) benchmarks $(ARGS)

# This file changes only when the environment is made again.
$(VENV)/pyvenv.cfg: always
	@$(PYTHON) scripts/make_venv.py "$(VENV)"

# pip would compile the libraries on one core. Like it, we pass over their files that do not compile.
# Their own tests are never imported.
$(READY): $(VENV)/pyvenv.cfg requirements.txt pyproject.toml
	$(RUN) pip install --quiet --disable-pip-version-check --no-deps --no-compile -r requirements.txt -e .
	$(RUN) compileall -qq -j 0 -x 'site-packages/.*/tests/' "$(VENV)/lib" || true
	$(RUN) compileall -q src
	touch $@

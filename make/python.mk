.PHONY: lint-python

# Each set of Python tools has its own environment, made from its pinned requirements.
target/tools/%/.installed: make/requirements/%.txt
	rm -rf $(@D)
	python3 -m venv $(@D)
	$(@D)/bin/pip install --quiet --disable-pip-version-check --requirement $<
	touch $@

tools: target/tools/lint/.installed

lint: lint-python

# Tests need no annotations, so only what is outside tests/ is type-checked.
lint-python: target/tools/lint/.installed
	target/tools/lint/bin/ruff format --check .
	target/tools/lint/bin/ruff check .
	git ls-files -z '*.py' ':!tests/' | xargs -0 -r target/tools/lint/bin/mypy --strict --ignore-missing-imports --cache-dir target/mypy

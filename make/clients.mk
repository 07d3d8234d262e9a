.PHONY: test-clients

tools: target/tools/clients/.installed

test-clients: build target/tools/clients/.installed ## Check Baton and its simulator with other people's client libraries
	target/tools/clients/bin/pytest --quiet -o cache_dir=target/pytest tests/clients $(PYTEST_ARGS)

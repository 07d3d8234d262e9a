.PHONY: lint-deps

tools: target/tools/deps/.installed

lint: lint-deps

lint-deps: target/tools/deps/.installed ## Check the crates' licences and sources, for one TLS stack, and that each is used
	target/tools/deps/bin/cargo-deny --locked check --hide-inclusion-graph licenses bans sources
	target/tools/deps/bin/cargo-shear --locked
